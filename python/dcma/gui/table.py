# SPDX-License-Identifier: GPL-3.0-or-later
"""One row per user: on or off, lock, error rates, and the text as it arrives."""

from collections.abc import Callable, Sequence

from PyQt5 import QtCore, QtGui, QtWidgets

from ..study.live import Settings, Status
from .colors import INK, WRONG, user_color

COLUMNS = ("User", "Code", "Lock", "Error rate", "Predicted", "Text received")

_STATES = (QtCore.Qt.CheckState.Unchecked, QtCore.Qt.CheckState.Checked)


class UserTable(QtWidgets.QTreeWidget):
    """Ticking a row switches that user on; choosing it shows that user's decoder."""

    def __init__(self, codes: Sequence[int], change: Callable[..., None]) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setHeaderLabels(COLUMNS)
        typewriter = QtGui.QFont("monospace")
        typewriter.setStyleHint(QtGui.QFont.TypeWriter)
        self.rows = [
            QtWidgets.QTreeWidgetItem([str(n), str(c)]) for n, c in enumerate(codes, 1)
        ]
        for user, row in enumerate(self.rows):
            swatch = QtGui.QPixmap(12, 12)
            swatch.fill(user_color(user))
            row.setIcon(1, QtGui.QIcon(swatch))
            row.setFont(5, typewriter)
        self.addTopLevelItems(self.rows)
        self.setStyleSheet(f"::item:selected {{ background: #e3eefa; color: {INK}; }}")
        self.itemChanged.connect(lambda: change(active=self._ticked()))
        self.currentItemChanged.connect(lambda row, _: change(watched=self.rows.index(row)))

    def show_settings(self, settings: Settings) -> None:
        """Follow a change that was made elsewhere, without reporting it."""
        with QtCore.QSignalBlocker(self):
            self.setCurrentItem(self.rows[settings.watched])
            for user, row in enumerate(self.rows):
                row.setCheckState(0, _STATES[user in settings.active])
            predicted = "Bound" if settings.receiver.joint else COLUMNS[4]
            self.setHeaderLabels([*COLUMNS[:4], predicted, *COLUMNS[5:]])

    def show_statuses(self, statuses: Sequence[Status]) -> None:
        with QtCore.QSignalBlocker(self):
            for row, status in zip(self.rows, statuses, strict=True):
                for column, text in enumerate(_cells(status), 2):
                    row.setText(column, text)
                row.setForeground(5, QtGui.QColor(INK if status.text == status.sent else WRONG))

    def _ticked(self) -> frozenset[int]:
        return frozenset(user for user, row in enumerate(self.rows) if row.checkState(0))


def _cells(status: Status) -> tuple[str, str, str, str]:
    lock = "locked" if status.locked else "searching"
    if status.predicted is None:
        return "locked" if status.locked else "off", "", "", ""
    if not status.bits:
        measured = "counting"
    elif status.errors:
        measured = f"{status.errors / status.bits:.1e}"
    else:
        measured = f"0 in {status.bits}"
    predicted = f"{status.predicted:.1e}" if status.predicted >= 1e-12 else "< 1e-12"
    text = "".join(
        chr(octet) if 32 <= octet < 127 else "\N{MIDDLE DOT}" for octet in status.text
    )
    return lock, measured, predicted, text
