# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint receiver's bit streams: alignment, users who come and go, and bad input."""

import numpy as np
import pytest
from crowd import LINK, band, decode, errors, random_rows, total_errors
from gnuradio import dcma
from support import run_chain

CODES = dcma.default_codes(16)
PERIOD = int(LINK.samples_per_bit)


def hear(samples, codes=CODES, **settings):
    return decode(dcma.joint_receiver(LINK, codes, "ook"), samples, **settings)


@pytest.fixture(scope="module")
def crowd():
    rows = random_rows(len(CODES), 600)
    return rows, band(LINK, CODES, rows)


@pytest.mark.parametrize("modulation", ["ook", "dook"])
@pytest.mark.parametrize("delay", [0, 0.3, 0.9, 2.2])
@pytest.mark.parametrize("bits", [16, 128, 300])
def test_one_user_comes_out_as_from_receiver(modulation, delay, bits):
    rows = random_rows(1, bits)
    samples = band(LINK, [19], rows, modulation, delays=[delay])
    (heard,) = decode(dcma.joint_receiver(LINK, [19], modulation), samples)
    assert errors(rows[0], heard) == 0
    assert np.array_equal(heard, decode(dcma.receiver(LINK, 19, modulation), samples)[0])


@pytest.mark.parametrize("chunk", [1, 97])
def test_chunks_do_not_matter(crowd, chunk):
    samples = crowd[1][: 300 * PERIOD]
    assert all(map(np.array_equal, hear(samples, chunk=chunk), hear(samples)))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_scale_does_not_matter(crowd, scale):
    assert total_errors(crowd[0], hear(crowd[1] * scale)) == 0


@pytest.mark.parametrize("scale", [1e-4, 1e4])
def test_an_earlier_level_leaves_no_trace(crowd, scale):
    rows, samples = crowd
    heard = hear(np.concatenate([samples * scale, np.zeros(400 * PERIOD), samples]))
    assert total_errors(rows, heard) == 0
    assert total_errors(rows, heard, range(1000, 1006)) == 0


def test_dc_does_not_matter():
    rows = random_rows(len(CODES), 600)
    samples = band(LINK, CODES, rows, offsets=0.1)
    assert total_errors(rows, hear(samples + samples.std())) == 0


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e30, 1e8, 0])
def test_it_recovers_from_bad_samples(crowd, value):
    rows, samples = crowd[0], crowd[1].copy()
    samples[200 * PERIOD : 203 * PERIOD] = value
    heard = hear(samples)
    assert total_errors(rows[:, :130], heard) == 0
    assert total_errors(rows[:, 270:], heard, range(270, 273)) == 0


def test_it_starts_after_silence_and_after_lost_samples(crowd):
    rows, samples = crowd
    heard = hear(
        np.concatenate([np.zeros(300 * PERIOD), samples[: 333 * PERIOD - 77], samples])
    )
    assert not np.any([bits[:299] for bits in heard])
    assert total_errors(rows[:, :330], heard, range(300, 303)) == 0
    assert total_errors(rows[:, 3:], heard, range(634, 640)) == 0


@pytest.mark.parametrize("length", [0, 1, 100])
def test_a_stream_shorter_than_a_bit_gives_nothing(length):
    assert [len(bits) for bits in hear(np.ones(length), [3, -3])] == [0, 0]


def test_noise_gives_zeros():
    noise = np.random.default_rng(0).standard_normal(2000 * PERIOD).view(complex)
    heard = np.array(hear(noise))
    assert heard.shape == (len(CODES), 1000) and not heard.any()


@pytest.mark.parametrize("snr_db", [20, np.inf])
@pytest.mark.parametrize("unlisted", [[], [31, -41]])
def test_absent_codes_give_zeros_and_no_lock(snr_db, unlisted):
    rows = random_rows(4 + len(unlisted), 600)
    receiver = dcma.joint_receiver(LINK, CODES, "ook")
    assert receiver.locked() == [False] * 16
    heard = decode(receiver, band(LINK, [*CODES[:4], *unlisted], rows, snr_db=snr_db))
    assert total_errors(rows[:4], heard[:4]) == 0
    assert not np.any(heard[4:])
    assert receiver.locked() == [True] * 4 + [False] * 12


def test_a_user_who_stops_loses_lock():
    rows = random_rows(2, 800)
    rows[0, 300:] = 0
    receiver = dcma.joint_receiver(LINK, [3, -3], "ook")
    assert total_errors(rows, decode(receiver, band(LINK, [3, -3], rows))) == 0
    assert receiver.locked() == [False, True]


@pytest.mark.parametrize("gap", [1, 40, 400])
@pytest.mark.parametrize(("shift", "gain"), [(0, 1), (0.004, 1), (0.37, 1), (0.6, 5)])
def test_a_user_comes_back_with_other_timing_and_phase(gap, shift, gain):
    rows, back = random_rows(17, 600 + gap), 300 + gap
    rows[0, 300:] = rows[16, :back] = 0
    delays = np.linspace(0.1, 0.9, 17)
    delays[16] = delays[0] + shift
    heard = hear(
        band(LINK, [*CODES, 3], rows, delays=delays, gains=np.array([1] * 16 + [gain]))
    )
    assert errors(rows[0, :300], heard[0]) == 0
    assert errors(rows[16, back:], heard[0], range(back - 1, back + 3)) == 0
    assert total_errors(rows[1:16], heard[1:]) == 0


@pytest.mark.parametrize("offset", [0, 0.1])
@pytest.mark.parametrize("stop", [260, 300])
def test_the_last_bits_before_a_pause_survive_the_next_carrier(stop, offset):
    rows, back = random_rows(17, stop + 400), stop + 100
    rows[0, stop:] = rows[16, :back] = 0
    delays = [*np.linspace(0.1, 0.9, 17)[:16], 0.1]
    heard = hear(band(LINK, [*CODES, 3], rows, delays=delays, offsets=[0] * 16 + [offset]))
    assert errors(rows[0, :stop], heard[0]) == 0


@pytest.mark.parametrize("density", [0.05, 0.95, 1])
def test_data_need_not_be_balanced(density):
    rows = (np.random.default_rng(0).random((4, 600)) < density).astype(np.uint8)
    assert total_errors(rows, hear(band(LINK, CODES[:4], rows), CODES[:4])) == 0


def test_no_bit_slips_as_the_pulses_drift_across_the_windows_seam():
    """They cross it 100 times, at many phases of the window."""
    link, (bits,) = dcma.Link(swing=2e-7, sample_rate=12.5e6), random_rows(1, 1_000_000)
    air = dcma.los_channel(link, dcma.Channel(1), 30, clock_offsets_ppm=99)
    chain = dcma.transmitter(link, 3, "ook"), air, dcma.joint_receiver(link, [3], "ook")
    assert errors(bits, run_chain(bits, *chain)) == 0


def test_an_echo_is_cancelled_like_another_user():
    rows = random_rows(1, 600)[[0, 0]]
    samples = band(LINK, [3, 3], rows, gains=np.array([1, 0.5]), delays=[0.1, 0.2])
    assert errors(rows[0], hear(samples, [3])[0]) == 0


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ((LINK, []), "number of codes"),
        ((LINK, [3, 3]), "duplicate"),
        ((LINK, [0]), "code 0"),
        ((LINK, [3], "ook", False, 9), "antennas 9"),
        ((LINK, [3], "ook", False, 1, 0), "threads 0"),
        ((LINK, [3], "qam"), "modulation"),
        ((dcma.Link(swing=1e-6, bit_period=1e-2), [3], "ook", False, 8), "memory"),
    ],
)
def test_bad_arguments_are_refused(arguments, phrase):
    with pytest.raises(ValueError, match=phrase):
        dcma.joint_receiver(*arguments)
