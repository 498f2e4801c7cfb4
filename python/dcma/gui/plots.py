# SPDX-License-Identifier: GPL-3.0-or-later
"""The four pictures that tell the story: codes, spectrum, jumble, peaks."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from gnuradio import fft, qtgui
from PyQt5 import QtCore, QtWidgets, sip

from ..model.codes import group_delay
from ..model.link import Link
from ..study.live import SHOWN_BITS, LiveBand
from .colors import INK, WRONG, user_color
from .panels import panel
from .response import ResponsePlots

_DRAWN_CODES = 8  # more would be a solid block
_THINNED = {"autoDownsample": True, "downsampleMethod": "peak"}


class Plots(QtWidgets.QWidget):
    """spectrum is the sink to connect to the antenna."""

    def __init__(self, link: Link, floor_db: float) -> None:
        super().__init__()
        self.spectrum = _spectrum_sink(link)
        self.spectrum.set_y_axis(floor_db, -20)
        self._codes = panel("frequency", "Hz", "group delay", "s")
        self._jumble = panel("time", "s", "envelope", "")
        self._peaks = panel("time", "s", "envelope", "")
        self._peaks.setYLink(self._jumble)
        self._heard = self._jumble.plot(pen=INK, **_THINNED)
        self._decoded = self._peaks.plot(**_THINNED)
        self.threshold = pg.InfiniteLine(
            angle=0,
            pen=pg.mkPen(WRONG, style=QtCore.Qt.PenStyle.DashLine),
            label="threshold",
            labelOpts={"color": WRONG, "position": 0.01, "anchors": [(0, 1), (0, 1)]},
        )
        self._peaks.addItem(self.threshold)
        self._ceiling = 0.0
        self.response = ResponsePlots()

        self._peaks_title = QtWidgets.QLabel()
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        panels = {
            (0, 0): (_title("1. Each user delays frequencies differently"), self._codes),
            (0, 1): (_title("2. All share one band, at one time"), _widget_of(self.spectrum)),
            (1, 0): (_title("3. The antenna hears a jumble"), self._jumble),
            (1, 1): (self._peaks_title, self._peaks),
            (0, 2): (_title("5. The receiver learns that user's echoes"), self.response.echoes),
            (1, 2): (_title("6. Echoes fade parts of the band"), self.response.fading),
        }
        for (row, column), (title, picture) in panels.items():
            picture.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
            grid.addWidget(title, 2 * row, column)
            grid.addWidget(picture, 2 * row + 1, column)
            grid.setRowStretch(2 * row + 1, 1)
            grid.setColumnStretch(column, (4, 4, 3)[column])

    def show_settings(self, band: LiveBand) -> None:
        """Redraw what only a control can change."""
        link, watched = band.settings.link, band.settings.watched
        x = np.linspace(-1, 1, 600)
        self._codes.clear()
        for user in [*sorted(band.settings.active - {watched})[:_DRAWN_CODES], watched]:
            pen = pg.mkPen(
                user_color(user, 255 if user == watched else 220),
                width=1 + 2 * (user == watched),
            )
            delay = group_delay(link.family, band.codes[user], x) * link.swing / 2
            self._codes.plot(x * link.bandwidth / 2, delay, pen=pen, antialias=True)
        for plot in self._jumble, self._peaks:
            plot.setXRange(0, SHOWN_BITS * link.bit_period, padding=0)
        self._decoded.setPen(user_color(watched))
        story = (
            "phaser alone, before joint cancellation"
            if band.settings.receiver.joint
            else "phaser compresses only its own pulses"
        )
        self._peaks_title.setText(f"<b>4. User {watched + 1}'s {story}</b>")
        self.response.show_settings(band)

    def show_signals(self, band: LiveBand) -> None:
        """Redraw the waveforms."""
        heard, decoded = band.snapshot()
        time = np.arange(len(heard)) / band.settings.link.sample_rate
        self._heard.setData(time, heard)
        self._decoded.setData(time, decoded)
        threshold = band.threshold()
        self.threshold.setVisible(threshold is not None)
        self.threshold.setValue(threshold or 0)
        # Rise at once and sink slowly, so that the axis does not flicker.
        self._ceiling = max(0.99 * self._ceiling, heard.max(), decoded.max(), 1e-9)
        self._jumble.setYRange(0, 1.05 * self._ceiling, padding=0)
        self.response.show_signals(band)


def _title(text: str) -> QtWidgets.QLabel:
    return QtWidgets.QLabel(f"<b>{text}</b>")


def _widget_of(sink: qtgui.freq_sink_c) -> Any:
    return sip.wrapinstance(sink.qwidget(), QtWidgets.QWidget)  # type: ignore[arg-type]


def _spectrum_sink(link: Link) -> qtgui.freq_sink_c:
    sink = qtgui.freq_sink_c(256, fft.window.WIN_HANN, 0, link.sample_rate, "", 1, None)
    sink.set_update_time(0.1)
    sink.set_fft_average(0.2)
    sink.set_y_label("power", "dB")
    sink.set_line_color(0, INK)
    sink.disable_legend()
    return sink
