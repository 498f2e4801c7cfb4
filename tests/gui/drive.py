# SPDX-License-Identifier: GPL-3.0-or-later
"""Works the live demo's controls as a user would, and reads the window.

Usage: drive.py SCRIPT [dcma demo options]. Qt wants a process of its own.
"""

import sys
import traceback

import numpy as np
from gnuradio.dcma.cli.main import main
from gnuradio.dcma.gui import window as window_module
from gnuradio.dcma.gui.table import COLUMNS
from PyQt5 import QtCore
from PyQt5.QtTest import QTest


def column(window, name, users):
    return [row.text(COLUMNS.index(name)) for row in window.table.rows[:users]]


def error_rate(window, users):
    """The mean that the table shows, or NaN while it is counting."""
    cells = column(window, "Error rate", users)
    if {"", "counting"} & set(cells):
        return float("nan")
    return sum(float(cell.split()[0]) for cell in cells) / users


def all_clear(window, users):
    texts = column(window, "Text received", users)
    return (
        error_rate(window, users) == 0
        and column(window, "Lock", users) == ["locked"] * users
        and all(text.startswith(f"User {user}: ") for user, text in enumerate(texts, 1))
    )


def controls(window):
    """Each yield waits for its condition."""
    yield lambda: all_clear(window, 4) and window.plots.threshold.isVisible()
    assert 0.45 < window.plots.threshold.value() < 0.65

    QTest.keyClick(window.controls.snr.bar, QtCore.Qt.Key_Home)
    window.controls.snr.bar.setValue(13)
    yield lambda: error_rate(window, 4) > 0.02
    predicted = float(column(window, "Predicted", 1)[0])
    assert predicted / 2 < error_rate(window, 4) < predicted * 2

    window.controls.snr.bar.setValue(30)
    window.table.rows[1].setCheckState(0, QtCore.Qt.Unchecked)
    yield lambda: column(window, "Lock", 2) == ["locked", "off"]
    assert window.controls.users.bar.value() == 3

    QTest.keyClick(window.controls.swing.bar, QtCore.Qt.Key_Right)
    assert window.band.settings.link.dsbp == 160
    window.controls.users.bar.setValue(5)
    yield lambda: all_clear(window, 5)

    window.controls.interferers.bar.setValue(20)
    yield lambda: error_rate(window, 1) > 0.01


def rescue(window):
    window.controls.snr.bar.setValue(22)
    QTest.keyClick(window.controls.users.bar, QtCore.Qt.Key_End)
    yield lambda: error_rate(window, 24) > 3e-3
    window.controls.detector.box.setCurrentText("joint")
    yield lambda: all_clear(window, 24)


def response_error_db(window):
    """The RMS distance between the two curves of the last panel."""
    plots = window.plots.response
    estimate, truth = plots.estimate.getData()[1], plots.truth.getData()[1]
    return float("inf") if estimate is None else np.std(estimate - truth)


def room(window):
    assert not window.controls.spread.isEnabled()
    window.controls.family.box.setCurrentText("random")
    window.controls.room.box.setCurrentText("tdl-a")
    QTest.keyClick(window.controls.spread.bar, QtCore.Qt.Key_Right)
    settings = window.band.settings
    assert (settings.link.family, str(settings.room)) == ("random", "TDL-A at 100 ns")
    assert np.std(window.plots.response.truth.getData()[1]) > 3  # so a flat estimate fails
    for detector in "envelope", "joint":
        window.controls.detector.box.setCurrentText(detector)
        yield lambda: all_clear(window, 4) and response_error_db(window) < 1.5


def radio(window):
    yield lambda: all_clear(window, 4)
    window.controls.detector.box.setCurrentText("coherent")
    yield lambda: all_clear(window, 4)


def losses(window):
    link = window.band.settings.link
    assert link.dsbp == 100 and link.bandwidth <= 10e6
    yield lambda: window.warning.isVisible() and "overflow" in window.warning.text()


class DrivenWindow(window_module.Window):
    passed = False

    def __init__(self, *args):
        super().__init__(*args)
        self._script = globals()[sys.argv[1]](self)
        self._awaited = lambda: True
        self.refreshed.connect(self._step)

    def _step(self):
        try:
            if self._awaited():
                self._awaited = next(self._script)
        except StopIteration:
            DrivenWindow.passed = True
            self.close()
        except AssertionError:
            traceback.print_exc()
            self.close()


if __name__ == "__main__":
    window_module.Window = DrivenWindow
    status = main(["demo", "--gui", "--json", *sys.argv[2:]])
    sys.exit(status or not DrivenWindow.passed)
