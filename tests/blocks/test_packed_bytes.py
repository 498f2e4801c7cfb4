# SPDX-License-Identifier: GPL-3.0-or-later
"""A file wired straight to an input of bits would lose seven bits of eight unseen."""

import pytest
from gnuradio import dcma
from packets import SMALL
from support import run_chain


@pytest.mark.parametrize(
    "make",
    [
        dcma.dook_encoder,
        lambda: dcma.pulse_generator(SMALL),
        lambda: dcma.transmitter(SMALL, 3),
    ],
)
@pytest.mark.parametrize("data, warnings", [([0, 1] * 20, 0), (list(b"some text") * 5, 1)])
def test_the_cure_is_named_once(capfd, make, data, warnings):
    run_chain(data, make(), chunk=8)
    assert "".join(capfd.readouterr()).count("Unpack K Bits") == warnings
