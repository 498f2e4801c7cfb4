# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame on the air, against a second implementation of docs/frame.md."""

from pathlib import Path

import numpy as np
import pytest
from frame_pattern import bits_of, frame, sequence
from gnuradio import dcma
from packets import SMALL, bursts, contents, hear, payloads, replay
from support import run_chain

VECTOR = """
f75f04cbb5a1a1dd ec779c3693f88501 fed9eeb4936de39d 6f9fb04b092bd30a
260c87b11c0bbe68 f7a2e3c04af9bca9 b604f2e9491eb5d9 6140ff6ef25469
"""


def modulate(code, bits, modulation="ook"):
    return run_chain(bits, dcma.transmitter(SMALL, code, modulation))


def test_the_pinned_vector_is_sent_received_and_documented():
    pinned = bits_of(bytes.fromhex(VECTOR))
    samples = modulate(-3, pinned)
    assert np.array_equal(frame(-3, b"DCMA"), pinned)
    assert np.array_equal(bursts(SMALL, -3, [b"DCMA"])[: len(samples)], samples)
    assert contents(hear(dcma.packet_receiver(SMALL, -3), replay(samples))) == [b"DCMA"]
    manual = (Path(__file__).parents[2] / "docs/frame.md").read_text()
    assert all(line in manual for line in VECTOR.splitlines())


@pytest.mark.parametrize(
    "code, length, fec", [(1, 0, True), (1001, 1500, True), (3, 2304, True), (-8, 257, False)]
)
def test_a_burst_is_also_the_dook_signal_of_the_frames_running_xor(code, length, fec):
    (payload,) = payloads(length)
    samples = modulate(code, np.cumsum(frame(code, payload, fec)) % 2, "dook")
    burst = bursts(SMALL, code, [payload], fec=fec)
    assert np.array_equal(burst[: len(samples)], samples)
    assert not burst[len(samples) :].any()


def test_a_later_version_is_refused_with_one_warning(capfd):
    later = frame(3, b"later", version=2)
    samples = modulate(3, np.concatenate([later, later, frame(3, b"now")]))
    assert contents(hear(dcma.packet_receiver(SMALL, 3), replay(samples))) == [b"now"]
    assert "".join(capfd.readouterr()).count("upgrade gr-dcma") == 1


def test_a_payload_that_spells_the_preamble_arrives():
    whitening = sequence(3, 364 + 2048)[364:]
    payload = np.packbits(np.tile(sequence(3, 256), 8) ^ whitening).tobytes()
    samples = bursts(SMALL, 3, [payload], fec=False)
    assert contents(hear(dcma.packet_receiver(SMALL, 3), replay(samples))) == [payload]


def test_no_two_codes_have_preambles_that_the_receiver_could_confuse():
    preambles = np.array([sequence(code, 256) for code in range(-1001, 1002) if code])
    correlations = np.corrcoef(preambles) - np.eye(len(preambles))
    assert np.abs(correlations).max() < 0.35
    assert preambles.sum(1).min() >= 96 and preambles.sum(1).max() <= 160
