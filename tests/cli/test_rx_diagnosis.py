# SPDX-License-Identifier: GPL-3.0-or-later
"""When no packet arrives rx names the cause, its cure works, and it invents none."""

import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dcma.io.formats.samples import SampleFormat
from recording_support import piped
from support import random_bits
from transfer_support import LINK, NOTE, noise, recorded, shifted

SNR = 20
CURES = re.compile(r"--(format|offset|swap-iq|codes?|max-cfo|sample-rate|family)|clipped")


def complaint(dcma, *flags, name="r.cf32", status=1):
    return dcma("rx", name, "-o", "out", *LINK, *flags, status=status).splitlines()[-1]


def assert_cured(dcma, cure, *flags, name="r.cf32"):
    """The complaint names the cure first, which delivers the file with no complaint left.

    A strong signal may get through without it.
    """
    line = complaint(dcma, *flags, name=name, status=None)
    Path("out").unlink(missing_ok=True)
    assert re.search(r"; use ([^,;]*)", line)[1] == cure, line
    assert not dcma("rx", name, "-o", "out", *LINK, *flags, *cure.split())
    assert Path("out").read_bytes() == NOTE
    return line


def save(samples, name="r.cf32", kind="cf32"):
    SampleFormat.named(kind).encode(samples.astype("c8")).tofile(name)


@pytest.mark.parametrize(
    ("sender", "cure"),
    [
        ("--code -3", "--code -3"),
        ("--code 778", "--code 778"),
        ("--sample-rate 25M", "--sample-rate 25MHz"),
        ("--sample-rate 30.72M --code 5", "--sample-rate 30.72MHz --code 5"),
        ("--swing 5us", "--swing 5us --bit-period 10us"),
        ("--bit-period 4.44us", "--bit-period 4.44us"),
        (
            "--bandwidth 6M --swing 9us --sample-rate 20M",
            "--sample-rate 20MHz --bandwidth 6MHz --swing 9us --bit-period 18us",
        ),
        ("--family random --code 2", "--family random --code 2"),
    ],
)
@pytest.mark.parametrize("snr_db", [SNR, np.inf])
def test_a_flag_that_only_the_sender_had(dcma, sender, cure, snr_db):
    save(recorded(dcma, *sender.split(), snr_db=snr_db))
    assert_cured(dcma, cure)


@pytest.mark.parametrize(
    ("stored", "named"),
    [("sc16", "cf32"), ("cf32", "sc16"), ("cu8", "cf32"), ("cs8", "sc16"), ("sc16", "cs8")],
)
def test_the_wrong_format(dcma, stored, named):
    save(recorded(dcma, snr_db=SNR), f"r.{named}", stored)
    assert_cured(dcma, f"--format {stored}", name=f"r.{named}")


@pytest.mark.parametrize(("snr_db", "status"), [(np.inf, 0), (12, 1)])
def test_swapped_parts(dcma, snr_db, status):
    samples, wide = recorded(dcma, "--swing", "10us", snr_db=snr_db), ["--swing", "10us"]
    save(samples.conj())
    assert "I and Q swapped" in assert_cured(dcma, "--swap-iq", *wide)
    save(samples)
    line = complaint(dcma, "--swap-iq", *wide, status=status)
    assert line.endswith("I and Q in order; use no --swap-iq")


@pytest.mark.parametrize("seed", range(8))
def test_echoes_are_not_taken_for_a_mistake(dcma, seed):
    echoes = noise(12, 0, 100, seed) * np.exp(-np.arange(12) / 12)
    save(np.convolve(recorded(dcma), echoes))
    assert not dcma("rx", "r.cf32", "-o", "out", *LINK)


def test_an_offset_beside_dc_and_a_spur(dcma):
    samples = shifted(recorded(dcma, snr_db=SNR), -4.3 / 20)
    save(samples + 1 + shifted(np.ones(len(samples)), 0.4321))
    assert "below the centre" in assert_cured(dcma, "--offset -4.3MHz")


def test_a_small_offset_has_two_cures(dcma):
    save(shifted(recorded(dcma, snr_db=SNR), 3 / 20))
    wider = re.search(r", or (--max-cfo \S+)", assert_cured(dcma, "--offset 3MHz"))[1]
    assert not dcma("rx", "r.cf32", "-o", "out", *LINK, *wider.split())


def test_everything_at_once_and_on_a_pipe(dcma):
    samples = recorded(dcma, "--code", "7", "--sample-rate", "40M", snr_db=SNR)
    save(shifted(samples, 6 / 40).conj(), kind="cu8")
    cure = "--format cu8 --sample-rate 40MHz --code 7 --offset 6MHz --swap-iq"
    line = assert_cured(dcma, cure)
    with piped(Path("r.cf32").read_bytes()) as pipe:
        assert complaint(dcma, name=pipe) == line


@pytest.mark.parametrize(("mirrored", "cure"), [(False, "52MHz"), (True, "52MHz --swap-iq")])
def test_real_samples_keep_their_nyquist_zone(dcma, mirrored, cure):
    samples = recorded(dcma, "--sample-rate", "80M", snr_db=25)
    shifted(samples.conj() if mirrored else samples, 52 / 80).real.tofile("r.cf32")
    flags = ["--format", "rf32_le", "--sample-rate", "80M", "--offset", "60M"]
    assert_cured(dcma, f"--offset {cure}", *flags)


def test_a_sender_that_starts_late(dcma):
    samples = recorded(dcma, "--code", "5")
    late = np.pad(samples, (1_500_000, 200_000))
    save(late + noise(len(late), SNR, np.vdot(samples, samples).real), "r.cs8", "cs8")
    assert_cured(dcma, "--code 5", name="r.cs8")


def test_one_of_several_senders(dcma):
    save(shifted(recorded(dcma, "--codes", "3,-3,5", "--swing", "5us"), 0.1))
    assert_cured(dcma, "--offset 2MHz", "--swing", "5us")


def test_without_a_preamble_a_mirrored_code_is_its_negative(dcma):
    save(recorded(dcma, snr_db=SNR)[30_000:].conj())
    line = complaint(dcma)
    assert "--swap-iq" in line and "--code -3" in line and "no preamble" in line


def test_clipping(dcma):
    save(noise(50_000, 0, 2000), "r.cs8", "cs8")
    assert re.search(r"\d\d % of the samples are clipped", complaint(dcma, name="r.cs8"))


@pytest.mark.parametrize(
    ("make", "phrase"),
    [
        (lambda dcma: np.zeros(0), "is empty"),
        (lambda dcma: np.zeros(50_000), "no signal"),
        (lambda dcma: noise(100, 0, 1), "too few to tell"),
        (lambda dcma: noise(200_000, 0, 1), "no signal .* in the first 10 ms"),
        (lambda dcma: np.convolve(noise(50_000, 0, 1), np.ones(20)), "no signal"),
        (lambda dcma: np.rint(noise(50_000, 0, 100)) / 128, "no signal"),
        (lambda dcma: shifted(np.full(50_000, 0.5), 1 / 8), "no signal"),
        (
            lambda dcma: recorded(dcma, snr_db=SNR)[:40_000],
            "code 3 at an SNR of (19|20|21) dB, but no packet is whole",
        ),
        (lambda dcma: recorded(dcma, snr_db=SNR)[30_000:], "no preamble was seen"),
        (lambda dcma: recorded(dcma, snr_db=6), "SNR of [4-7] dB, and packets need 10 dB"),
        (lambda dcma: recorded(dcma, snr_db=5), "no signal"),
        (lambda dcma: shifted(recorded(dcma, snr_db=SNR), 0.45), "over its edge"),
    ],
    ids=range(12),
)
def test_no_cure_is_invented(dcma, make, phrase):
    save(make(dcma))
    line = complaint(dcma)
    assert re.search(phrase, line) and not CURES.search(line), line


@pytest.mark.parametrize(
    "pulse", [noise(30, 0, 10), np.sinc(np.arange(-15, 15) / 2)], ids=range(2)
)
def test_pulses_of_another_kind_get_no_cure(dcma, pulse):
    save(np.kron(random_bits(600), np.pad(pulse, (0, 34))) + noise(38_400, 0, 1))
    line = complaint(dcma)
    assert "repeats every 3.2 µs" in line and "; use" not in line


def test_a_silent_code_beside_one_that_arrives(dcma):
    save(recorded(dcma))
    assert "code 9; others did" in complaint(dcma, "--codes", "3,9")
