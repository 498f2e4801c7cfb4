# SPDX-License-Identifier: GPL-3.0-or-later
"""The row of controls."""

from collections.abc import Callable
from dataclasses import replace

from PyQt5 import QtCore, QtWidgets
from pyqtgraph import siFormat

from ..model.link import MAX_SAMPLES_PER_BIT, Link
from ..model.receiver import DETECTORS, Receiver
from ..study.live import Settings

_DSBPS = (4, 6, 10, 16, 25, 40, 60, 100, 160, 250, 400)


class Slider(QtWidgets.QWidget):
    """A slider under a caption that follows its value."""

    def __init__(self, low: int, high: int, value: int, caption: Callable[[int], str]) -> None:
        super().__init__()
        self.bar = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.bar.setPageStep(1)
        self.bar.setRange(min(low, value), max(high, value))
        self.bar.setValue(value)
        self._caption = caption
        self._label = QtWidgets.QLabel(caption(value))
        for moved in self.bar.valueChanged, self.bar.sliderMoved:
            moved.connect(lambda position: self._label.setText(caption(position)))
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self._label)
        layout.addWidget(self.bar)

    def show_value(self, value: int) -> None:
        """Follow a change that was made elsewhere, without reporting it."""
        with QtCore.QSignalBlocker(self.bar):
            self.bar.setValue(value)
        self._label.setText(self._caption(value))


class Controls(QtWidgets.QWidget):
    """Calls change(setting=value) whenever the user moves something."""

    def __init__(self, users: int, settings: Settings, change: Callable[..., None]) -> None:
        super().__init__()
        links = _links(settings.link)

        def swing(index: int) -> str:
            return f"Swing: {siFormat(links[index].swing, suffix='s')} ({links[index]})"

        self.users = Slider(0, users, len(settings.active), "Users on: {}".format)
        self.swing = Slider(0, len(links) - 1, links.index(settings.link), swing)
        self.snr = Slider(6, 40, round(settings.snr_db), "SNR: {} dB".format)
        self.interferers = Slider(-20, 20, 0, "Interferers: {:+} dB".format)
        self.detector = QtWidgets.QComboBox()
        self.detector.addItems(DETECTORS)
        self.detector.setCurrentText(settings.receiver.detector)
        self.swing.bar.setTracking(False)  # each value rebuilds the flowgraph

        self.users.bar.valueChanged.connect(lambda on: change(active=frozenset(range(on))))
        self.swing.bar.valueChanged.connect(lambda index: change(link=links[index]))
        self.snr.bar.valueChanged.connect(lambda level: change(snr_db=level))
        self.interferers.bar.valueChanged.connect(lambda level: change(interferer_db=level))
        self.detector.currentTextChanged.connect(lambda name: change(receiver=Receiver(name)))

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for slider in self.users, self.swing, self.snr, self.interferers:
            row.addWidget(slider, 1)
        row.addWidget(QtWidgets.QLabel("Detector:"))
        row.addWidget(self.detector)


def _links(link: Link) -> list[Link]:
    """The link, and others like it with a shorter or a longer swing and bit period."""
    scales = [dsbp / link.dsbp for dsbp in _DSBPS if dsbp != link.dsbp]
    others = [
        replace(link, swing=scale * link.swing, bit_period=scale * link.bit_period)
        for scale in scales
        if 2 * link.oversampling <= scale * link.samples_per_bit <= MAX_SAMPLES_PER_BIT
    ]
    return sorted([link, *others], key=lambda each: each.swing)
