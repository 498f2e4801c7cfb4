# SPDX-License-Identifier: GPL-3.0-or-later
"""A room, from the name of a profile, from a file or from arrays."""

import io
import math
import os
import zipfile
import zlib
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.checks import check_count, check_range, check_seed
from ..model.measured_room import MeasuredResponses
from ..model.multipath import (
    MAX_TOTAL_PATHS,
    Ensemble,
    FixedPaths,
    Paths,
    Site,
    TappedDelayLine,
    mean_power,
    side_by_side,
)
from ..model.tdl import PROFILES
from .formats.touchstone import read_s21

NAMES = ("los", *PROFILES)
DEFAULT_DELAY_SPREAD = 50e-9
_MAX_BYTES = 2**28
# What zipfile and NumPy raise between them for a damaged archive.
_DAMAGE = (
    ValueError,
    OSError,
    EOFError,
    RuntimeError,
    MemoryError,
    zipfile.BadZipFile,
    zlib.error,
)


class Room:
    """The echoes between each transmitter and each antenna, for ``multipath_channel``.

    Args:
        multipath: "tdl-a" to "tdl-e" for the profiles of 3GPP TR 38.901; "los" for one
            path; a Touchstone file; or an .npz file with the arrays h and f, which are the
            first two arguments of from_responses.
        delay_spread: The RMS delay spread of a TDL profile, in seconds: 50 ns by default.
            With 0 the fading is flat.
        doppler: The greatest Doppler shift in Hz: speed over wavelength.
        fading: Leave each response at the power that it was drawn with. Otherwise its mean
            over the band and over time is scaled to 1.
        center: For a file, as in from_responses.
    """

    def __init__(
        self,
        multipath: str | os.PathLike[str],
        delay_spread: float | None = None,
        doppler: float = 0.0,
        fading: bool = False,
        center: float | None = None,
    ) -> None:
        name = plain_name(multipath)
        if delay_spread is not None and name not in PROFILES:
            raise ValueError(f"only tdl-a to tdl-e take a delay spread, and not {multipath}")
        if center is not None and name in NAMES:
            raise ValueError(f"only a file takes a centre frequency, and not {multipath}")
        ensemble: Ensemble
        if name in PROFILES:
            spread = DEFAULT_DELAY_SPREAD if delay_spread is None else delay_spread
            ensemble = TappedDelayLine(name, spread)
        elif name == "los":
            ensemble = FixedPaths(1, 0)
        else:
            ensemble = _read(Path(multipath), center)
        self._furnish(ensemble, doppler, fading)

    @classmethod
    def from_paths(
        cls, gains: ArrayLike, delays: ArrayLike, doppler: float = 0.0, fading: bool = False
    ) -> Self:
        """Explicit paths, or the taps of impulse responses.

        Args:
            gains: Complex amplitudes: one for each path, or any shape that broadcasts to
                [antenna, transmitter, path].
            delays: In seconds, in the same way. They may be negative.
            doppler: Each path is shifted by this, times the cosine of a random angle.
            fading: Use the gains as they are, and do not scale them to unit power.
        """
        return cls.__new__(cls)._furnish(FixedPaths(gains, delays), doppler, fading)

    @classmethod
    def from_responses(
        cls,
        responses: ArrayLike,
        frequencies: ArrayLike,
        doppler: float = 0.0,
        fading: bool = False,
        center: float | None = None,
    ) -> Self:
        """Measured frequency responses. Each transmitter gets a random snapshot.

        Args:
            responses: Complex, of shape [tone], [antenna, tone] or [snapshot, antenna, tone].
            frequencies: Of the tones, in Hz. They need not be evenly spaced.
            doppler: As in from_paths.
            fading: Keep the responses' relative powers; their mean becomes 1.
            center: The frequency that becomes 0 Hz. By default each transmitter gets a
                random slice of the measured band.
        """
        ensemble = MeasuredResponses(responses, frequencies, center)
        return cls.__new__(cls)._furnish(ensemble, doppler, fading)

    def _furnish(self, ensemble: Ensemble, doppler: float, fading: bool) -> Self:
        self._ensemble = ensemble
        self._doppler = check_range("Doppler shift", doppler, 0, 1e9, "Hz")
        self._fading = bool(fading)
        return self


def plain_name(multipath: str | os.PathLike[str]) -> str:
    """The spelling that NAMES has, so that TDL_A is tdl-a."""
    return os.fspath(multipath).strip().lower().replace("_", "-")


def draw_paths(
    room: Room, bandwidth: float, antennas: int, transmitters: int, seed: int
) -> Paths:
    """The paths [antenna, transmitter, path] that multipath_channel uses for this seed.

    A transmitter's paths do not depend on how many others there are.
    """
    if not isinstance(room, Room):
        raise ValueError(f"room {room!r} is not a Room, such as dcma.Room('tdl-a', 50e-9)")
    drawn = []
    for transmitter in range(transmitters):
        site = Site(transmitter, transmitters, antennas, bandwidth, room._doppler)
        stream = np.random.SeedSequence(check_seed(seed), spawn_key=[transmitter])
        paths = room._ensemble.draw(site, np.random.default_rng(stream))
        check_count("paths in all", paths.gains.size * transmitters, 1, MAX_TOTAL_PATHS)
        if not room._fading:
            powers = mean_power(paths, bandwidth)[:, None]
            paths = paths._replace(gains=paths.gains / np.sqrt(np.where(powers > 0, powers, 1)))
        drawn.append(paths)
    return side_by_side(drawn)


def widest_band(room: Room) -> float:
    """The greatest bandwidth that a room describes, in Hz."""
    return getattr(room._ensemble, "widest_band", math.inf)


def _read(path: Path, center: float | None) -> MeasuredResponses:
    if not path.exists() or path.is_dir():
        raise ValueError(f"room {str(path)!r} is not a file, or one of {', '.join(NAMES)}")
    archive = path.suffix.lower() in (".npz", ".npy") or zipfile.is_zipfile(path)
    frequencies, responses = _read_arrays(path) if archive else read_s21(path)
    try:
        return MeasuredResponses(responses, frequencies, center)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read_arrays(path: Path) -> tuple[NDArray, NDArray]:
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return _read_array(archive, "f"), _read_array(archive, "h")
        except _DAMAGE as error:
            raise ValueError(
                f"{path}: {error}; write a room with numpy.savez(file, h=responses, "
                "f=frequencies)"
            ) from None


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray:
    if f"{name}.npy" not in archive.namelist():
        raise ValueError(f"there is no array {name}")
    check_count(f"bytes in {name}", archive.getinfo(f"{name}.npy").file_size, 1, _MAX_BYTES)
    content = io.BytesIO(archive.read(f"{name}.npy"))  # whole, so that its CRC comes first
    return np.lib.format.read_array(content, allow_pickle=False)
