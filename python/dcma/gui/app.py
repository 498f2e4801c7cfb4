# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts Qt, shows the window, and returns when it is closed."""

import os
import signal
import sys
from typing import TYPE_CHECKING, Any

from ..errors import JobError
from ..model.checks import check_count
from ..model.codes import default_codes
from ..study.live import Settings
from ..study.scenario import Scenario

if TYPE_CHECKING:
    from ..study.radio_loop import RadioLoop

MAX_USERS = 64

_ON_OFFER = 24  # simulated users that can be switched on
_BEST_SNR_DB = 30.0  # where the slider starts if no noise was asked for
_NO_DISPLAY = "the live demo needs a display; use a desktop or ssh -X, or drop --gui"


def require_display() -> None:
    """Fail now if Qt has nowhere to draw."""
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise JobError(_NO_DISPLAY)


def show(scenario: Scenario, radio: "RadioLoop | None") -> dict[str, Any]:
    """Run the window. Returns the last error counts, with the keys that simulate uses."""
    from PyQt5 import QtCore, QtWidgets

    users = check_count("users in the live demo", len(scenario.codes), 1, MAX_USERS)
    spare = [code for code in default_codes(_ON_OFFER) if code not in scenario.codes]
    if radio is not None and radio.realtime:
        spare = []  # at a radio's full rate, receivers that only search cost too much
    codes = (*scenario.codes, *spare[: max(_ON_OFFER - users, 0)])
    snr_db = _BEST_SNR_DB if scenario.snr_db == float("inf") else scenario.snr_db
    link = scenario.link if radio is None else radio.link
    settings = Settings(link, scenario.receiver, snr_db, frozenset(range(users)), scenario.room)

    QtCore.qInstallMessageHandler(_leave_if_fatal)
    app = QtWidgets.QApplication(["dcma"])
    QtCore.qInstallMessageHandler(None)
    from .window import Window

    window = Window(codes, settings, scenario.seed, radio)
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, lambda *_: window.close())
    window.show()
    app.exec_()
    return window.summary()


def _leave_if_fatal(kind: int, _context: object, _message: str | None) -> None:
    """Qt aborts the process when a display does not answer; leave tidily instead."""
    from PyQt5 import QtCore

    if kind == QtCore.QtMsgType.QtFatalMsg:
        print(f"dcma: Qt cannot open the screen: {_NO_DISPLAY}", file=sys.stderr, flush=True)
        os._exit(1)
