# SPDX-License-Identifier: GPL-3.0-or-later
"""The live demo's window: it joins the controls, the flowgraph and the views."""

from typing import TYPE_CHECKING, Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ..study.live import LiveBand, Settings
from ..study.simulation_score import totals
from .controls import Controls
from .plots import Plots
from .table import UserTable

if TYPE_CHECKING:
    from ..study.radio_loop import RadioLoop

_REFRESH_MS = 150


class Window(QtWidgets.QWidget):
    """Its flowgraph runs from construction until it is closed."""

    refreshed = QtCore.pyqtSignal()

    def __init__(
        self, codes: tuple[int, ...], settings: Settings, seed: int, radio: "RadioLoop | None"
    ) -> None:
        super().__init__()
        medium = "simulated channel" if radio is None else "radio"
        self.setWindowTitle(f"Dispersion Code Multiple Access: {medium}")
        self.resize(1280, 820)
        self.controls = Controls(len(codes), settings, self._change)
        self.plots = Plots(settings.link, floor_db=-70 if radio is None else -120)
        self.table = UserTable(codes, self._change)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.controls)
        layout.addWidget(self.plots, 5)
        layout.addWidget(self.table, 2)
        self.warning = QtWidgets.QLabel()
        self.warning.setStyleSheet("color: firebrick; font-weight: bold")
        layout.addWidget(self.warning)
        self.warning.hide()
        self._radio = radio

        self.band = LiveBand(codes, settings, seed, self.plots.spectrum, radio)
        self._show_settings()
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(_REFRESH_MS)

    def summary(self) -> dict[str, Any]:
        """The recent errors of the users who are on. In OOK each is one pulse error."""
        users = [
            {"code": code, "bits": s.bits, "errors": s.errors, "pulse_errors": s.errors}
            for code, s in zip(self.band.codes, self.band.statuses(), strict=True)
            if s.predicted is not None
        ]
        return totals(users)

    def closeEvent(self, _event: QtGui.QCloseEvent | None) -> None:
        self._timer.stop()
        self.band.stop()

    def _change(self, **changes: object) -> None:
        self.band.change(**changes)
        self._show_settings()

    def _show_settings(self) -> None:
        self.controls.users.show_value(len(self.band.settings.active))
        self.table.show_settings(self.band.settings)
        self.plots.show_settings(self.band)

    def _refresh(self) -> None:
        self.plots.show_signals(self.band)
        self.table.show_statuses(self.band.statuses())
        if self._radio and (faults := self._radio.faults()):
            self.warning.setText(f"Some errors are not the link's: {faults}.")
            self.warning.show()
        self.refreshed.emit()
