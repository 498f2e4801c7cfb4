# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that a running example's window shows everything, legibly."""

from PyQt5 import QtWidgets

DESKTOP = (1920, 1000)  # a 1920 × 1080 screen, less a panel and a title bar
SMALLEST_PLOT = (300, 200)


def shown(window, qt_class):
    return [
        w
        for w in window.findChildren(QtWidgets.QWidget)
        if w.inherits(qt_class) and w.isVisible()
    ]


def check_window(window):
    QtWidgets.QApplication.processEvents()
    assert window.width() <= DESKTOP[0] and window.height() <= DESKTOP[1]
    area = window.top_scroll
    assert not area.horizontalScrollBar().maximum(), "the window is too narrow"
    assert not area.verticalScrollBar().maximum(), "the window is too low"
    for plot in shown(window, "QwtPlotCanvas"):
        size = plot.width(), plot.height()
        assert size[0] >= SMALLEST_PLOT[0] and size[1] >= SMALLEST_PLOT[1], size
    # An axis asks for the length at which its labels just clear each other.
    for axis in shown(window, "QwtScaleWidget"):
        needed = axis.minimumSizeHint()
        length = "width" if axis.width() > axis.height() else "height"
        assert getattr(axis, length)() >= getattr(needed, length)(), "tick labels overlap"
