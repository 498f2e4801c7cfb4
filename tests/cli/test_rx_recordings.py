# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma rx on recordings as other equipment makes them."""

import json
import wave
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dcma import Link, phaser_taps
from scipy import signal
from transfer_support import LINK, NOTE, noise, recorded, shifted


def assert_delivered(dcma, *words):
    result = dcma("rx", *words, "-o", "out", "--json")
    assert Path("out").read_bytes() == NOTE
    return result


@pytest.mark.parametrize("name", ["r.cs8", "r.CU8", "r.wav"])
def test_what_tx_writes_rx_reads(dcma, name):
    Path("note").write_bytes(NOTE)
    dcma("tx", "note", "-o", name, *LINK, "--sample-rate", "25M")
    rate = [] if name == "r.wav" else ["--sample-rate", "25M"]
    assert assert_delivered(dcma, name, *LINK, *rate)["sample_rate"] == 25e6


def test_the_family_comes_from_the_metadata(dcma):
    Path("note").write_bytes(NOTE)
    dcma("tx", "note", "-o", "r", "--family", "random")
    assert assert_delivered(dcma, "r")["files"][0]["snr_db"] > 40


@pytest.mark.parametrize(
    ("up", "down", "offset"),
    [(1, 1, -3e6), (2, 1, 6e6), (11, 20, 0), (55, 1, 0), (70, 1, -400e6)],
)
def test_an_offset_at_any_rate_that_holds_the_band(dcma, up, down, offset):
    rate = 20e6 * up / down
    samples = signal.resample_poly(recorded(dcma, snr_db=25), up, down)
    (shifted(samples, (offset + 20e3) / rate) + np.complex64(0.5)).tofile("r.cf32")
    result = assert_delivered(dcma, "r.cf32", *LINK, "--sample-rate", rate, "--offset", offset)
    (file,) = result["files"]
    assert result["sample_rate"] == rate and file["snr_db"] == pytest.approx(25, abs=1.5)
    assert file["carrier_offset"] == pytest.approx(20e3, abs=200)


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_mono_wav(dcma, mirrored):
    link = ["--bandwidth", "8kHz", "--swing", "2ms"]
    samples = recorded(dcma, *link, "--sample-rate", "48k")
    audio = shifted(samples.conj() if mirrored else samples, 9 / 48).real
    with wave.open("r.wav", "wb") as file:
        file.setparams((1, 2, 48_000, 0, "NONE", ""))
        file.writeframes(np.rint(audio * 2**15).astype("<i2").tobytes())
    flags = ["--offset", "9kHz", *["--swap-iq"] * mirrored]
    assert assert_delivered(dcma, "r.wav", *link, *flags)["files"][0]["snr_db"] > 30


@pytest.mark.parametrize("rate", [80e9, 16e9])
def test_an_oscilloscope_on_the_paper_s_bench(dcma, rate):
    link = ["--bandwidth", "4GHz", "--swing", "1ns", "--bit-period", "5ns"]
    samples = recorded(dcma, *link, "--sample-rate", rate, "--code", "1")
    np.rint(shifted(samples, 10e9 / rate).real * 127).astype("i1").tofile("scope.bin")
    flags = ["--format", "ri8", "--sample-rate", rate, "--offset", "10GHz"]
    assert_delivered(dcma, "scope.bin", "--preset", "paper-2x2", "--code", "1", *flags)


def test_an_oscilloscope_s_table_with_the_signal_in_its_second_channel(dcma):
    link = ["--bandwidth", "4GHz", "--swing", "2.5ns"]
    volts = shifted(recorded(dcma, *link, "--sample-rate", "16G"), 12 / 16).real
    rows = np.column_stack([np.arange(len(volts)) / 16e9 - 1e-6, 0 * volts, volts])
    np.savetxt("scope.csv", rows, "%.6e", ",", header="TIME,CH1,CH2", comments="")
    words = ["scope.csv", *link, "--offset", "12GHz"]
    assert dcma("rx", *words, "-o", "out", status=1).endswith("; use --channel 1\n")
    assert assert_delivered(dcma, *words, "--channel", "1")["sample_rate"] == 16e9


def test_the_offset_is_that_of_the_signal_once_i_and_q_are_in_order(dcma):
    samples = shifted(recorded(dcma), 0.2)
    (samples.imag + 1j * samples.real).tofile("r.cf32")
    result = assert_delivered(dcma, "r.cf32", *LINK, "--swap-iq", "--offset", "4MHz")
    assert result["files"][0]["snr_db"] > 30


@pytest.mark.parametrize(("code", "mirrored"), [(3, -3), (4, 4)])
def test_mirroring_negates_only_an_odd_code(code, mirrored):
    np.testing.assert_allclose(
        np.abs(phaser_taps(Link(), code).conj()),
        np.abs(phaser_taps(Link(), mirrored)),
        atol=1e-4,
    )


def test_a_carrier_beyond_the_search_is_reported_rightly_and_flagged(dcma):
    link = ["--swing", "10us"]
    shifted(recorded(dcma, *link), 80e3 / 20e6).tofile("r.cf32")
    (file,) = assert_delivered(dcma, "r.cf32", *link)["files"]
    assert file["carrier_offset"] == pytest.approx(80e3, abs=100)
    assert "80 kHz off, beyond the search" in dcma("rx", "r.cf32", "-o", "out", *link)
    assert not dcma("rx", "r.cf32", "-o", "out", *link, "--max-cfo", "100k")


def record_antennas(dcma, gains, snr_db):
    """The SigMF recording "r", 2 MHz up, with a channel and its own noise for each gain."""
    clean = shifted(recorded(dcma), 0.1)
    energy = np.vdot(clean, clean).real
    channels = [g * clean + noise(len(clean), snr_db, energy, n) for n, g in enumerate(gains)]
    np.column_stack(channels).astype("c8").tofile("r.sigmf-data")
    fields = {"datatype": "cf32_le", "sample_rate": 20e6, "num_channels": len(gains)}
    document = {"global": {f"core:{name}": value for name, value in fields.items()}}
    Path("r.sigmf-meta").write_text(json.dumps(document))
    return ["r", *LINK, "--offset", "2MHz"]


@pytest.mark.parametrize("detector", ["envelope", "joint"])
def test_antennas_add_up_and_a_dead_one_is_got_over(dcma, detector):
    words = [*record_antennas(dcma, [0, 1, 1j, -1], snr_db=15), "--detector", detector]

    def snr_db(*flags):
        return assert_delivered(dcma, *words, *flags)["files"][0]["snr_db"]

    alone = np.mean([snr_db("--channel", channel) for channel in (1, 2, 3)])
    assert snr_db("--channel", "2", "--antennas", "2") == pytest.approx(alone + 3, abs=1)
    assert snr_db("--antennas", "4") == pytest.approx(alone + 4.8, abs=1)
