# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's colour, the same in every part of the window."""

from PyQt5.QtGui import QColor

INK, WRONG = "#222222", "#c62828"


def user_color(user: int, alpha: int = 255) -> QColor:
    """Steps of the golden angle keep neighbours far apart, however many there are."""
    return QColor.fromHsv(round(205 + 137.5 * user) % 360, 230, 175, alpha)
