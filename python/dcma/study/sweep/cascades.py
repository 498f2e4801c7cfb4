# SPDX-License-Identifier: GPL-3.0-or-later
"""What each user's pulse looks like after each user's decoder, at any instant."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...io.formats.samples import Samples
from ...model.link import Link
from ...model.taps import STOP_EDGE, phaser_taps

_STEPS = 8  # table entries to one 1/bandwidth; cubics between them err by under -65 dB
_GUARD = 4  # zeros at each end of a table
_CACHE_BYTES = 2**26


class Cascades:
    """The cross-correlations of the product's own taps. A matched pair peaks at 1.

    Attributes:
        reach: Seconds either side of the peak, beyond which every response is zero.
    """

    def __init__(self, link: Link, codes: Sequence[int]) -> None:
        taps = [phaser_taps(link, code) for code in codes]
        longest = max(map(len, taps))
        size = fft.next_fast_len(2 * longest)
        band = math.floor(STOP_EDGE / 2 * size / link.oversampling)
        self._bins = np.arange(-band, band + 1)
        centred = (np.roll(np.pad(t, (0, size - len(t))), -(len(t) // 2)) for t in taps)
        self._spectra = [fft.fft(t)[self._bins] for t in centred]
        self._length = fft.next_fast_len(math.ceil(_STEPS * size / link.oversampling))
        self._scale = link.oversampling * self._length / size
        self._rate = link.sample_rate * self._length / size
        self._tables: dict[tuple[int, int], Samples] = {}
        self.reach = longest / link.sample_rate

    def at(self, receiver: int, sender: int, times: NDArray[np.float64]) -> Samples:
        """One pulse at a decoder's output, times seconds after a matched one would peak."""
        table = self._table(receiver, sender)
        place = np.clip(times * self._rate + (_GUARD + self._length // 2), 1, len(table) - 3)
        index = place.astype(np.intp)
        u = (place - index).astype(np.float32)
        before, left, right, after = (table.take(index + step) for step in (-1, 0, 1, 2))
        straight = left * (1 - u) + right * u
        bend = (before - 2 * left + right) * (2 - u) + (left - 2 * right + after) * (1 + u)
        return straight + bend * (u * (u - 1) / 6)

    def _table(self, receiver: int, sender: int) -> Samples:
        """Tables are kept while they fit, and the rest are made again for each use."""
        table = self._tables.get((receiver, sender))
        if table is None:
            spectrum = np.zeros(self._length, np.complex64)
            spectrum[self._bins] = self._spectra[sender] * self._spectra[receiver].conj()
            table = np.pad(fft.fftshift(fft.ifft(spectrum)) * np.float32(self._scale), _GUARD)
            if len(self._tables) * table.nbytes < _CACHE_BYTES:
                self._tables[receiver, sender] = table
        return table
