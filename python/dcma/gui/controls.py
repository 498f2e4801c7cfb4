# SPDX-License-Identifier: GPL-3.0-or-later
"""The row of controls."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from PyQt5 import QtCore, QtWidgets
from pyqtgraph import siFormat

from ..model.codes import FAMILIES
from ..model.link import MAX_SAMPLES_PER_BIT, Link
from ..model.receiver import DETECTORS, Receiver
from ..model.tdl import PROFILES
from ..study.live import Settings
from ..study.rooms import NamedRoom

_DSBPS = (4, 6, 10, 16, 25, 40, 60, 100, 160, 250, 400)
_SPREADS = (0.1, 0.2, 0.5, 1, 2)  # in 1/bandwidth; the last is all that TDL-A's echoes may have
_NO_ROOM = "line of sight"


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


class Choice(QtWidgets.QWidget):
    """A list of names under a caption."""

    def __init__(self, caption: str, names: Iterable[str], chosen: str) -> None:
        super().__init__()
        self.box = QtWidgets.QComboBox()
        self.box.addItems(list(names))
        self.box.setCurrentText(chosen)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(QtWidgets.QLabel(caption))
        layout.addWidget(self.box)


class Controls(QtWidgets.QWidget):
    """Calls change(setting=value) whenever the user moves something."""

    def __init__(self, users: int, settings: Settings, change: Callable[..., None]) -> None:
        super().__init__()
        self._change, self._first_room = change, settings.room
        self._links = links = _links(settings.link)
        given = settings.room.delay_spread if settings.room else None
        spread = _SPREADS[2] / settings.link.bandwidth if given is None else given
        self._spreads = spreads = sorted(
            {spread, *(s / settings.link.bandwidth for s in _SPREADS)}
        )
        room = settings.room.name if settings.room else _NO_ROOM

        def swing(index: int) -> str:
            link = links[index]
            return f"Swing: {siFormat(link.swing, suffix='s')} (DSBP {link.dsbp:g})"

        def delay_spread(index: int) -> str:
            return f"Delay spread: {siFormat(spreads[index], suffix='s')}"

        self.users = Slider(0, users, len(settings.active), "Users on: {}".format)
        self.snr = Slider(6, 40, round(settings.snr_db), "SNR: {} dB".format)
        self.interferers = Slider(-20, 20, 0, "Interferers: {:+} dB".format)
        self.swing = Slider(0, len(links) - 1, links.index(settings.link), swing)
        self.family = Choice("Codes", FAMILIES, settings.link.family)
        self.room = Choice("Room", dict.fromkeys([_NO_ROOM, *PROFILES, room]), room)
        self.spread = Slider(0, len(spreads) - 1, spreads.index(spread), delay_spread)
        self.spread.setEnabled(room in PROFILES)
        self.detector = Choice("Detector", DETECTORS, settings.receiver.detector)

        self.users.bar.valueChanged.connect(lambda on: change(active=frozenset(range(on))))
        self.snr.bar.valueChanged.connect(lambda level: change(snr_db=level))
        self.interferers.bar.valueChanged.connect(lambda level: change(interferer_db=level))
        self.swing.bar.valueChanged.connect(self._change_link)
        self.family.box.currentTextChanged.connect(self._change_link)
        self.room.box.currentTextChanged.connect(self._change_room)
        self.spread.bar.valueChanged.connect(self._change_room)
        self.detector.box.currentTextChanged.connect(
            lambda name: change(receiver=Receiver(name))
        )
        for slider in self.swing, self.spread:
            slider.bar.setTracking(False)  # each value rebuilds the flowgraph

        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        for control in (
            *(self.users, self.snr, self.interferers),
            *(self.swing, self.family, self.room, self.spread, self.detector),
        ):
            row.addWidget(control, isinstance(control, Slider))

    def _change_link(self) -> None:
        link = self._links[self.swing.bar.value()]
        self._change(link=replace(link, family=self.family.box.currentText()))

    def _change_room(self) -> None:
        name = self.room.box.currentText()
        self.spread.setEnabled(name in PROFILES)
        if name in PROFILES:
            self._change(room=NamedRoom.open(name, self._spreads[self.spread.bar.value()]))
        else:
            self._change(room=None if name == _NO_ROOM else self._first_room)


def _links(link: Link) -> list[Link]:
    """The link, and others like it with a shorter or a longer swing and bit period."""
    scales = [dsbp / link.dsbp for dsbp in _DSBPS if dsbp != link.dsbp]
    others = [
        replace(link, swing=scale * link.swing, bit_period=scale * link.bit_period)
        for scale in scales
        if 2 * link.oversampling <= scale * link.samples_per_bit <= MAX_SAMPLES_PER_BIT
    ]
    return sorted([link, *others], key=lambda each: each.swing)
