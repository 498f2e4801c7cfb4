# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio import dcma
from gnuradio.dcma.io.formats.touchstone import write_s21
from gnuradio.dcma.io.room import draw_paths

BANDWIDTH = 10e6
BAND = (np.arange(200) - 99.5) / 200 * BANDWIDTH
TONES = np.delete(np.arange(-28, 29), 28) * 312.5e3  # as in Wi-Fi, with none at the carrier


def drawn(room, transmitters=1, antennas=1, seed=0):
    return draw_paths(room, BANDWIDTH, antennas, transmitters, seed)


def heard(paths, frequencies=BAND):
    turns = paths.delays[..., None] * frequencies
    return (paths.gains[..., None] * np.exp(-2j * np.pi * turns)).sum(axis=-2)


def echoes(frequencies, delays=(-80e-9, 0, 130e-9, 410e-9)):
    return np.exp(-2j * np.pi * np.outer(frequencies, delays)) @ [0.4j, 1, -0.8, 0.3]


def assert_alike(response, expected):
    """Equal to -40 dB, but for a positive scale."""
    unit, wanted = (x / np.linalg.norm(x) for x in (response, expected))
    assert np.linalg.norm(unit - wanted) < 0.01


@pytest.mark.parametrize("name", ["tdl-a", "TDL-B", "tdl_c", "tdl-d", "tdl-e"])
def test_a_profile_has_its_delay_spread_and_a_mean_power_of_one(name):
    paths = drawn(dcma.Room(name, 70e-9, fading=True), 8, 500)
    powers, delays = np.mean(abs(paths.gains) ** 2, axis=(0, 1)), paths.delays[0, 0]
    assert powers.sum() == pytest.approx(1, rel=0.02)
    spread = np.sqrt(np.cov(delays, aweights=powers, ddof=0))
    assert spread == pytest.approx(70e-9, rel=0.02)


@pytest.mark.parametrize("doppler", [0, 20])
@pytest.mark.parametrize(("name", "k_db"), [("tdl-d", 13.3), ("tdl-e", 22)])
def test_the_first_tap_has_its_rician_k(name, k_db, doppler):
    paths = drawn(dcma.Room(name, doppler=doppler, fading=True), 8, 500)
    powers = abs(np.sum(paths.gains * (paths.delays == 0), axis=-1)) ** 2
    specular = np.sqrt(powers.mean() ** 2 - powers.var())
    k = specular / (powers.mean() - specular)
    assert 10 * np.log10(k) == pytest.approx(k_db, abs=0.3)


def test_flat_fading_is_rayleigh_and_independent_at_each_antenna():
    gains = drawn(dcma.Room("tdl-a", 0, fading=True), 2000, 2).gains.sum(axis=-1)
    for level in 0.1, 1, 2:
        assert np.mean(abs(gains) ** 2 < level) == pytest.approx(1 - np.exp(-level), abs=0.02)
    assert abs(np.corrcoef(gains)[0, 1]) < 0.06


@pytest.mark.parametrize(
    "room",
    [
        dcma.Room("tdl-b", 100e-9),
        dcma.Room.from_paths([3, -3], [0, 20e-9]),
        dcma.Room.from_responses(1e-4 * echoes(TONES), TONES),
    ],
)
def test_responses_are_scaled_to_unit_power_in_the_band(room):
    powers = np.mean(abs(heard(drawn(room, 5, 3))) ** 2, axis=-1)
    np.testing.assert_allclose(powers, 1, rtol=1e-3)


def test_a_measured_room_keeps_its_mean_power_when_it_moves():
    paths = drawn(dcma.Room.from_responses(np.ones(len(TONES)), TONES, doppler=20, fading=True))
    powers = [abs(paths.response(BAND[::10], time)) ** 2 for time in np.linspace(0, 100, 500)]
    assert np.mean(powers) == pytest.approx(1, rel=0.05)


def test_a_dead_antenna_stays_dead():
    gains = drawn(dcma.Room.from_paths([[[2]], [[0]]], 0), 1, 2).gains
    assert gains.ravel().tolist() == [1, 0]


def test_a_draw_depends_on_the_seed_and_not_on_the_crowd():
    room = pickle.loads(pickle.dumps(dcma.Room("tdl-a")))
    few, many = drawn(room, 2, 1).gains, drawn(room, 5, 3).gains
    assert np.array_equal(few, many[:1, :2])
    assert not np.isclose(few[0, 0], few[0, 1]).any()
    assert not np.isclose(few, drawn(room, 2, 1, seed=1).gains).any()


@pytest.mark.parametrize("tones", [TONES, TONES[::-1], np.geomspace(4e7, 6e7, 90) - 5e7])
def test_a_measured_response_is_followed_between_its_tones(tones):
    room = dcma.Room.from_responses(echoes(tones), tones, center=1e6)
    assert_alike(heard(drawn(room))[0, 0], echoes(BAND + 1e6))


def test_a_band_may_be_narrower_than_the_step_between_tones():
    room = dcma.Room.from_responses(echoes(TONES), TONES, center=2e6)
    paths = draw_paths(room, BANDWIDTH / 100, 1, 1, 0)
    assert_alike(heard(paths, BAND / 100)[0, 0], echoes(BAND / 100 + 2e6))


def test_transmitters_draw_snapshots_whose_antennas_stay_together(tmp_path):
    levels = np.array([[1, 2j], [3, -6]])
    np.savez(tmp_path / "room.npz", h=levels[..., None] * np.ones(len(TONES)), f=TONES)
    gains = drawn(dcma.Room(tmp_path / "room.npz", fading=True), 20, 3).gains.sum(axis=-1)
    gains = np.round(gains * np.sqrt(np.mean(abs(levels) ** 2)), 1)
    assert set(zip(*gains[:2], strict=True)) == {(1, 2j), (3, -6)}
    assert set(gains[2]) == {1, 3}


def test_transmitters_draw_slices_of_a_wide_measurement():
    tones = np.linspace(-40e6, 40e6, 161)
    room = dcma.Room.from_responses(np.exp(2j * np.pi * tones / 100e6), tones)
    centers = np.angle(heard(drawn(room, 50), np.zeros(1))) / (2 * np.pi) * 100e6
    assert -35e6 < centers.min() < -25e6 and 25e6 < centers.max() < 35e6


def test_a_sounding_keeps_its_echoes_and_its_cable_delay(tmp_path):
    tones, delays = np.linspace(-5e6, 5e6, 401), 25e-6 + np.array([0, 0.1e-6, 1e-6, 4e-6])
    write_s21(tmp_path / "room.s2p", 2.4e9 + tones, 1e-3 * echoes(tones, delays))
    assert_alike(heard(drawn(dcma.Room(tmp_path / "room.s2p")))[0, 0], echoes(BAND, delays))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dcma.Room("tdl-f"), "'tdl-f' is not a file, or one of los, tdl-a"),
        (lambda: dcma.Room("tdl-a", -1e-9), "delay spread -1e-09 s is outside"),
        (lambda: dcma.Room("room.npz", 1e-9), "only tdl-a to tdl-e take a delay spread"),
        (lambda: dcma.Room("tdl-a", center=1e9), "only a file takes a centre"),
        (lambda: dcma.Room("tdl-a", doppler=np.nan), "Doppler shift nan"),
        (lambda: dcma.Room.from_paths([1, 2], [0, 1, 2]), "do not broadcast"),
        (lambda: dcma.Room.from_paths([], []), "paths 0 is not"),
        (lambda: dcma.Room.from_paths([0, 0], 0), "greatest path gain 0 is outside"),
        (lambda: dcma.Room.from_paths([1, np.nan], 0), "greatest path gain nan"),
        (lambda: dcma.Room.from_paths([1, 1], [0, 50]), "path delay 50 s is outside"),
        (lambda: dcma.Room.from_responses(TONES, TONES, center=1e9), "centre frequency 1000"),
        (lambda: drawn(dcma.Room.from_responses(TONES, TONES / 2)), "covers a band of 8750000"),
        (lambda: drawn(dcma.Room("tdl-a", doppler=1), 1000, 1000), "paths in all 368000000"),
    ],
)
def test_bad_rooms(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-30], lambda b: b.replace(b"56), }", b"56(, }")]
)
def test_a_damaged_archive(tmp_path, damage):
    path = tmp_path / "room.npz"
    np.savez(path, h=np.ones((50, 1, 56)), f=TONES)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ValueError, match="write a room with numpy.savez"):
        dcma.Room(path)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"f": TONES}, "there is no array h"),
        ({"f": TONES, "h": np.ones((56, 3))}, r"are not \[snapshot, antenna, tone\]"),
        ({"f": TONES, "h": np.full(56, np.nan)}, "not finite"),
        ({"f": TONES, "h": np.zeros(56)}, "every response is zero"),
        ({"f": TONES, "h": np.full(56, "1")}, "are not complex and real numbers"),
        ({"f": TONES, "h": np.full(56, None)}, "Object arrays"),
        ({"f": np.ones(56), "h": np.ones(56)}, "given twice"),
        ({"f": TONES[:3], "h": np.ones(3)}, "tones 3 is not"),
    ],
)
def test_bad_files(tmp_path, arrays, message):
    np.savez(tmp_path / "room.npz", **arrays)
    with pytest.raises(ValueError, match=f"room.npz: .*{message}"):
        dcma.Room(tmp_path / "room.npz")
