# SPDX-License-Identifier: GPL-3.0-or-later
"""The response that the receiver has estimated for the watched user."""

import numpy as np
import pyqtgraph as pg
from PyQt5 import QtCore

from ..study.live import LiveBand
from .colors import INK, user_color
from .panels import panel

_BAND = np.linspace(-0.45, 0.45, 181)  # in bandwidths: where the phasers are flat
_DELAYS = np.linspace(-8, 16, 241)  # in 1/bandwidth from the strongest tap
_GAIN_RANGE_DB = (-25, 10)


class ResponsePlots:
    """echoes has it against delay, and fading against frequency beside the simulated truth."""

    def __init__(self) -> None:
        self.echoes = panel("delay from the strongest path", "s", "magnitude", "")
        self.fading = panel("frequency", "Hz", "gain against the mean (dB)", "")
        self.echoes.setYRange(0, 1.05, padding=0)
        self.fading.setYRange(*_GAIN_RANGE_DB, padding=0)
        self.fading.addLegend(offset=(5, -5), labelTextColor=INK)
        dashes = pg.mkPen(INK, style=QtCore.Qt.PenStyle.DashLine)
        self._taps = self.echoes.plot(antialias=True)
        self.estimate = self.fading.plot(name="estimated", antialias=True)
        self.truth = self.fading.plot(name="simulated", pen=dashes, antialias=True)

    def show_settings(self, band: LiveBand) -> None:
        """Redraw what only a control can change."""
        bandwidth = band.settings.link.bandwidth
        self.echoes.setXRange(*_DELAYS[[0, -1]] / bandwidth, padding=0)
        self.truth.setData(_BAND * bandwidth, _relative_db(band.true_gain(_BAND * bandwidth)))
        for curve in self._taps, self.estimate:
            curve.setPen(user_color(band.settings.watched), width=2)

    def show_signals(self, band: LiveBand) -> None:
        """Redraw the estimate, or clear it while there is none."""
        link, taps = band.settings.link, band.response()
        if not taps.any():
            self._taps.setData([], [])
            self.estimate.setData([], [])
            return
        delays = (np.arange(len(taps)) - np.abs(taps).argmax()) / link.oversampling
        between = np.abs(np.sinc(np.subtract.outer(_DELAYS, delays) * link.oversampling) @ taps)
        self._taps.setData(_DELAYS / link.bandwidth, between / between.max())
        gains = np.abs(np.exp(-2j * np.pi * np.outer(_BAND, delays)) @ taps)
        self.estimate.setData(_BAND * link.bandwidth, _relative_db(gains))


def _relative_db(gains: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(gains**2 / np.mean(gains**2), 1e-6))
