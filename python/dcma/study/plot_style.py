# SPDX-License-Identifier: GPL-3.0-or-later
"""One look for every plot. Figures are drawn without pyplot, so they need no display."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from ..io.atomic import replacing

PAGE = 7.16  # a journal's width, in inches

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN = COLORS[:3]
GREY = "#666666"

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "axes.titley": 1,  # spares a search for labels above the axes, in every drawing pass
    "figure.labelsize": "medium",
    "figure.titlesize": "large",
    "font.family": "STIXGeneral",  # ships with Matplotlib
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "legend.edgecolor": "none",
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "savefig.dpi": 300,
    "xtick.labelsize": 8,
    "xtick.major.width": 0.6,
    "ytick.labelsize": 8,
    "ytick.major.width": 0.6,
}


@contextmanager
def drawing(*paths: Path, size: tuple[float, float]) -> Iterator[Figure]:
    """Yield an empty figure, size in inches; then save it as each path's suffix says."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(size, layout="constrained")
        yield figure
        for path in paths:
            image = BytesIO()  # so that a process killed while drawing leaves no scratch file
            figure.savefig(image, format=path.suffix[1:].lower())
            with replacing(path) as scratch:
                scratch.write_bytes(image.getvalue())
            figure.set_layout_engine("none")  # laid out once, for every file
