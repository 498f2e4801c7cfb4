# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
import skrf
from gnuradio import dcma
from gnuradio.dcma.io.formats.touchstone import read_s21, write_s21

ROWS = "1 0 0 0.5 90 0.1 0 0 0\n2 0 0 0.25 180 0.1 0 0 0\n"
PLAIN = f"! Gamma at 25 °C, café…\n# MHz S MA R 50\n{ROWS}"
VERSION_2 = (
    "[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    "[Number of Frequencies] 2\n[Network Data]\n"
    "1 0 0 0.1 0 0.5 90 0 0\n2 0 0 0.1 0\n0.25 180 0 0\n[End]\n"
)
TRIANGLE = VERSION_2[: VERSION_2.index("[Network")] + (
    "[Matrix Format] Lower\n[Network Data]\n"
    "1 0.1 0 0.5 90 0.2 0\n2 0.1 0 0.25 180 0.2 0\n[End]\n"
)
INFORMATION = "[Begin Information]\n[Maker] Acme\n# 7, free text\n[End Information]\n[Network"
MIXED = "[Mixed-Mode Order] {}\n[Network"
SPELLINGS = {
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16", "utf-32")},
    **{name: PLAIN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "crlf": PLAIN.replace("\n", "\r\n") + "\x1a",
    "cr": PLAIN.replace("\n", "\r"),
    "lower": PLAIN.lower(),
    "upper": VERSION_2.upper(),
    "tabs": PLAIN.replace(" ", "\t"),
    "reordered options": f"#r 5e1 MA mhz\n{ROWS}",
    "default options": "#\n.001 0 0 .5 90 0 0 0 0 ! note\n\n.002 0 0 .25 180 0 0 0 0",
    "decibels": "# kHz S DB\n1e3 -inf 0 -6.0206 90 0 0 0 0\n2e3 0 0 -12.0412 −180 0 0 0 0",
    "noise data": PLAIN + "1 0.7 0.64 69 0.3\n",
    "repeated frequency": PLAIN + ROWS.splitlines()[1],
    "noise data from the last frequency": PLAIN
    + "! noise\n2 0.7 0.64 69 0.3\n3 1 0.6 70 0.3\n\n",
    "version 2": VERSION_2,
    "information": VERSION_2.replace("[Network", INFORMATION),
    "single-ended order": VERSION_2.replace("[Network", MIXED.format("S1 S2")),
    **{
        f"{half} {order}": TRIANGLE.replace("Lower", half).replace("12_21", order)
        for half in ("Lower", "Upper")
        for order in ("12_21", "21_12")
    },
    "triangle of no order": TRIANGLE.replace("[Two-Port Data Order] 12_21\n", ""),
}


def saved(tmp_path, content, name="device.S2P"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_reads_alike(tmp_path, spelling):
    frequencies, s21 = read_s21(saved(tmp_path, SPELLINGS[spelling]))
    np.testing.assert_allclose(frequencies, [1e6, 2e6])
    np.testing.assert_allclose(s21, [0.5j, -0.25], atol=1e-6)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ("", "no option line"),
        (ROWS, "no option line"),
        (PLAIN.replace("0.5", "0,5"), "line 3: '0,5' is not a number"),
        (PLAIN[:-8], "cut short"),
        (PLAIN.replace(" S ", " Y "), "export S-parameters"),
        (PLAIN.replace("MHz", "THz"), "'THZ'"),
        (PLAIN + ROWS, "do not rise"),
        (VERSION_2.replace("Frequencies] 2", "Frequencies] 3"), "3 frequencies are declared"),
        ("[Version] 2.0\n#\n[Reference]", "cut short"),
        (PLAIN + "3 0 0 0.5 0", "cut short"),
        (VERSION_2.replace("[Network", MIXED.format("D1,2 C1,2")), "mixed-mode"),
        (VERSION_2.replace("[Network", "[Begin Information]\n[Network"), "no .End Information"),
        (bytes(range(256)), "not a number"),
    ],
)
def test_a_broken_file_names_itself_and_the_cause(tmp_path, content, phrase):
    with pytest.raises(ValueError, match=f"device.S2P: .*{phrase}"):
        read_s21(saved(tmp_path, content))


def test_a_one_port_is_refused(tmp_path):
    with pytest.raises(ValueError, match="1-port"):
        read_s21(saved(tmp_path, "# MHz\n1 0.5 0\n", "antenna.s1p"))


def test_a_pickled_network_is_not_unpickled(tmp_path):
    network = skrf.Network(f=[1, 2], s=np.ones((2, 2, 2)), f_unit="Hz")
    with pytest.raises(ValueError, match="not a number"):
        read_s21(saved(tmp_path, pickle.dumps(network)))


def test_what_is_written_reads_back_here_and_in_scikit_rf(tmp_path):
    path = tmp_path / "cable.s2p"
    frequencies = 10e9 + np.linspace(-6e6, 6e6, 101) + 0.001
    s21 = 0.3 * np.exp(-2j * np.pi * frequencies * 1e-6)
    write_s21(path, frequencies, s21, "two\nlines")
    other = skrf.io.Touchstone(path)
    for read in read_s21(path), (other.f, other.s[:, 1, 0]):
        np.testing.assert_array_equal(read[0], frequencies)
        np.testing.assert_allclose(read[1], s21, atol=1e-8)
    taps = dcma.touchstone_taps(dcma.Link(), str(path), 10e9)
    assert np.abs(taps).argmax() == len(taps) // 2 == 80 + 20
    assert abs(taps.sum()) == pytest.approx(0.3, rel=1e-3)


def test_negative_frequencies_are_not_written(tmp_path):
    with pytest.raises(ValueError, match="rising from 0 Hz"):
        write_s21(tmp_path / "bad.s2p", [-1, 1], [1, 1])
    assert not list(tmp_path.iterdir())
