# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma tx and dcma rx, through recordings and the virtual radio."""

import json

import numpy as np
import pytest
from gnuradio.dcma import Link, transmitter
from support import command, command_json, random_bits, run_chain
from transfer_support import CONTENT, LINK, await_line, names, started

SMALL = [*LINK, "--packet-size", "200"]


def erase(path, start, stop):
    """Silence a stretch of a recording, given as fractions of its length."""
    samples = np.memmap(path, np.complex64, "r+")
    samples[int(start * len(samples)) : int(stop * len(samples))] = 0
    samples.flush()


@pytest.mark.parametrize(("name", "size"), [("r.sigmf-meta", 0), ("r", 1), ("r.sigmf", 1000)])
def test_sigmf_needs_no_flags(dcma, tmp_path, name, size):
    (tmp_path / "sent").write_bytes(CONTENT[:size])
    dcma("tx", "sent", "-o", name, "--code", "-7", "--bit-period", "3.33us", *SMALL)
    result = dcma("rx", name, "-o", "out", "--json")
    assert (tmp_path / "out").read_bytes() == CONTENT[:size]
    expected = {"code": -7, "bytes": size, "missing": [], "partial": None}
    assert result["complete"] and result["files"][0].items() >= expected.items()


@pytest.mark.parametrize(
    ("name", "size", "more"), [("r.cf32", 8, []), ("r.sc16", 4, ["--no-fec"])]
)
def test_raw_recordings(dcma, tmp_path, name, size, more):
    result = dcma("tx", "sent", "-o", name, *SMALL, *more, "--json")
    assert (tmp_path / name).stat().st_size == size * result["samples"]
    assert result["samples"] % 64 == 0, "packets follow each other on one bit grid"
    dcma("rx", name, "-o", "out", *LINK)
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_missing_packets_are_listed_and_the_rest_is_kept(dcma, tmp_path):
    dcma("tx", "sent", "-o", "r", *SMALL)
    erase("r.sigmf-data", 0.3, 0.5)
    (tmp_path / "out").write_text("old")
    message = dcma("rx", "r", "-o", "out", status=1)
    assert "2 of 5 packets are missing (1-2)" in message and "out.partial" in message
    assert (tmp_path / "out").read_text() == "old"
    assert (tmp_path / "out.partial").read_bytes() == CONTENT[:200] + bytes(400) + CONTENT[600:]
    (file,) = dcma("rx", "r", "-o", "out", "--json", status=1)["files"]
    assert (file["missing"], file["partial"]) == ([[1, 2]], "out.2.partial")


def test_a_repeat_fills_holes(dcma, tmp_path):
    dcma("tx", "sent", "-o", "r", "--repeat", "2", *SMALL)
    erase("r.sigmf-data", 0.05, 0.15)
    erase("r.sigmf-data", 0.75, 0.95)
    dcma("rx", "r", "-o", "out")
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_the_wrong_code_gets_nothing(dcma, tmp_path):
    dcma("tx", "sent", "-o", "r.cf32", *SMALL)
    message = dcma("rx", "r.cf32", "-o", "out", "--code", "-3", *LINK, status=1)
    assert "no packet arrived on code -3" in message
    assert names(tmp_path) == ["r.cf32", "sent"]


@pytest.mark.parametrize("rate", [None, 12.5e6])
def test_flags_override_the_metadata(dcma, tmp_path, rate):
    dcma("tx", "sent", "-o", "r", *SMALL)
    meta = tmp_path / "r.sigmf-meta"
    document = json.loads(meta.read_text())
    document["global"] |= {"core:sample_rate": rate, "dcma:swing": 5e-6, "dcma:codes": [9]}
    meta.write_text(json.dumps(document))
    if rate is None:
        assert "--sample-rate" in dcma("rx", "r", "-o", "out", status=2)
    dcma("rx", "r", "-o", "out", "--sample-rate", "20M", "--swing", "1.6us", "--code", "3")
    assert (tmp_path / "out").read_bytes() == CONTENT


@pytest.mark.parametrize("detector", ["envelope", "joint"])
def test_several_codes_are_summed_without_clipping(dcma, tmp_path, detector):
    contents = {3: CONTENT[:300], -3: b"", 19: CONTENT[300:400]}
    for code, content in contents.items():
        (tmp_path / f"f{code}").write_bytes(content)
    dcma("tx", "f3", "f-3", "f19", "--codes", "3,-3,19", "-o", "r", "--amplitude", "1")
    assert 0.4 < np.abs(np.fromfile("r.sigmf-data", np.complex64)).max() <= 1
    dcma("rx", "r", "-o", "all", "--detector", detector)
    assert names(tmp_path / "all") == ["code-3.bin", "code19.bin", "code3.bin"]
    for code, content in contents.items():
        assert (tmp_path / "all" / f"code{code}.bin").read_bytes() == content
    dcma("rx", "r", "-o", "one", "--code", "19", "--detector", detector)
    assert (tmp_path / "one").read_bytes() == contents[19]


@pytest.mark.parametrize("detector", ["envelope", "joint"])
def test_unframed_writes_a_byte_for_each_bit(dcma, tmp_path, detector):
    bits = random_bits(3000)
    run_chain(bits, transmitter(Link(), 3, "ook")).tofile("r.cf32")
    dcma(
        "rx", "r.cf32", "-o", "out", "--unframed", "--modulation", "ook", "--detector", detector
    )
    assert bits[500:].tobytes() in (tmp_path / "out").read_bytes()


@pytest.mark.parametrize(
    ("line", "status", "phrase"),
    [
        ("tx sent", 2, "either -o REC"),
        ("tx sent -o r.mp3", 2, ".sigmf-meta"),
        ("tx absent -o r", 1, "absent: No such file"),
        ("tx sent -o nowhere/r", 1, "nowhere/r.sigmf-meta: No such file"),
        ("tx sent sent --code 3 -o r", 2, "2 files need 2 codes"),
        ("tx sent -o r --repeat 0", 2, "repeat 0"),
        ("tx sent -o r --packet-size 1476", 2, "1 to 1475"),
        ("tx sent -o r --amplitude 2", 2, "amplitude 2"),
        ("tx sent -o r --gain 3", 2, "give --usrp"),
        ("tx e.cf32 -o e.cf32", 2, "also an input"),
        ("tx sent -o r.wav --format cs8", 2, "cannot hold cs8"),
        ("tx sent -o r.wav --preset paper-2x2", 2, "cannot hold the sample rate"),
        ("tx sent -o r --format rf32_le", 2, "is real"),
        ("tx sent --usrp type=virtual --format cs8", 2, "goes with a recording"),
        ("rx --usrp type=virtual -o out --swap-iq", 2, "--swap-iq goes with a recording"),
        ("rx e.cf32 -o out --offset 6MHz", 2, "offset 6000000 Hz is outside"),
        ("rx e.cf32 -o out --sample-rate 9MHz", 2, "sample rate 9000000 Hz"),
        ("rx e.cf32 -o out --format rf32", 2, "real samples; give"),
        ("rx e.cf32 -o out --format rf32 --offset 2MHz", 2, "overlaps its own image"),
        ("rx e.cf32 -o out --antennas 2", 2, "2 antennas need channels 0 to 1"),
        ("rx e.cf32 -o - --codes 3,5", 2, "not a folder"),
        ("rx -o out", 2, "either a recording"),
        ("rx absent -o out", 1, "absent: No such file"),
        ("rx e.cf32 -o e.cf32", 2, "also an input"),
        ("rx e.cf32 -o nowhere/out", 1, "nowhere/out: No such file"),
        ("rx e.cf32 -o sent --codes 3,5", 2, "not a folder"),
        ("rx e.cf32 -o out --max-cfo 1GHz", 2, "max carrier offset"),
        ("rx e.cf32 -o out", 1, "no packet arrived"),
    ],
)
def test_mistakes_get_one_line_and_leave_nothing(dcma, tmp_path, line, status, phrase):
    (tmp_path / "e.cf32").touch()
    (message,) = dcma(*line.split(), status=status).splitlines()
    assert phrase in message
    assert names(tmp_path) == ["e.cf32", "sent"]


def test_two_processes_share_the_air_and_a_repeat_outlasts_faults(tmp_path):
    (tmp_path / "sent").write_bytes(CONTENT)
    link, air = [*LINK, "--sample-rate", "19M"], "type=virtual,air=air"
    faulty = f"{air},noise=0.02,ppm=-40,overflow=900000"
    with started("rx", "--usrp", faulty, "-o", "out", "--json", *link, cwd=tmp_path) as rx:
        await_line(rx, "listening")
        flags = ["--usrp", f"{air},underflow=1700000", "--repeat", "4", "--packet-size", "200"]
        sent = command_json("tx", "sent", *flags, *link, cwd=tmp_path)
        received = json.loads(rx.communicate(timeout=60)[0])
    assert (tmp_path / "out").read_bytes() == CONTENT
    assert sent["underflows"] == 2 and received["overflows"] >= 1
    assert sent["sample_rate"] == received["sample_rate"] == pytest.approx(200e6 / 11)


def test_a_sum_of_codes_crosses_the_radio(tmp_path):
    (tmp_path / "sent").write_bytes(CONTENT[:100])
    flags = ["--usrp", "type=virtual,air=air", "--users", "2"]
    command_json("tx", "sent", *flags, cwd=tmp_path)
    assert command("rx", "-o", "all", *flags, cwd=tmp_path).returncode == 0
    assert [file.read_bytes() for file in (tmp_path / "all").iterdir()] == [CONTENT[:100]] * 2
