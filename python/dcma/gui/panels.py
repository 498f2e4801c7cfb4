# SPDX-License-Identifier: GPL-3.0-or-later
"""The look that the live demo's plots share."""

import pyqtgraph as pg

from .colors import INK

pg.setConfigOptions(background="w", foreground=INK)


def panel(x_name: str, x_unit: str, y_name: str, y_unit: str) -> pg.PlotWidget:
    """An empty plot that the mouse leaves alone."""
    plot = pg.PlotWidget(enableMenu=False)
    plot.setLabel("bottom", x_name, x_unit)
    plot.setLabel("left", y_name, y_unit)
    plot.getAxis("left").enableAutoSIPrefix(bool(y_unit))
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    return plot
