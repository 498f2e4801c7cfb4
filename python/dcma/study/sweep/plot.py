# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's points, beside the formula."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from ..plot_style import COLORS, GREY, drawing
from .runner import Sweep
from .settings import Point
from .tally import Tally

_TITLE = 72  # characters to a line


@dataclass(frozen=True)
class _Quantity:
    """Something that can be swept: its axis label, its value, and its name in a legend."""

    label: str
    value: Callable[[Point], Any]
    name: Callable[[Any], str]
    unit: str = ""


def power_name(alpha2: tuple[float, float]) -> str:
    return r"$\alpha^2$ = " + " to ".join(f"{end:g}" for end in dict.fromkeys(alpha2))


_USERS = _Quantity("Users $N$", lambda p: p.users, "$N$ = {}".format)
_QUANTITIES = (
    _USERS,
    _Quantity(
        "SNR (dB)",
        lambda p: p.snr_db,
        lambda v: f"SNR {v:g} dB" if v < math.inf else "no noise",
    ),
    _Quantity("Swing", lambda p: p.link.swing, lambda v: f"swing {EngFormatter('s')(v)}", "s"),
    _Quantity(
        "Bandwidth", lambda p: p.link.bandwidth, lambda v: f"band {EngFormatter('Hz')(v)}", "Hz"
    ),
    _Quantity(r"Mean interferer power $\alpha^2$", lambda p: p.alpha2, power_name),
)
# These count only in a sweep that uses them.
_ANTENNAS = _Quantity("Antennas", lambda p: p.antennas, lambda v: f"{v} antenna{'s' * (v > 1)}")
_DELAY_SPREAD = _Quantity(
    "RMS delay spread",
    lambda p: p.room.delay_spread if p.room and p.room.delay_spread else 0.0,
    lambda v: f"delay spread {EngFormatter('s')(v)}",
    "s",
)


def draw_tallies(axes: Axes, x: Sequence[float], tallies: Sequence[Tally], color: str) -> None:
    """Error rates with their intervals; an open triangle is the bound where none was seen."""
    places, ber = np.array(x, float), np.array([tally.ber for tally in tallies])
    low, high = np.array([tally.interval() for tally in tallies]).T
    seen = ber > 0
    axes.vlines(places[seen], low[seen], high[seen], color, linewidth=0.8)
    axes.plot(places[seen], ber[seen], "o", color=color, markersize=3.5)
    axes.plot(places[~seen], high[~seen], "v", color=color, markerfacecolor="none")


def save(sweep: Sweep, path: Path) -> None:
    """The quantity with the most values runs along x; the others make the series."""
    quantities = [
        *_QUANTITIES,
        *([_ANTENNAS] if any(point.antennas > 1 for point in sweep.tallies) else []),
        *([_DELAY_SPREAD] if any(map(_DELAY_SPREAD.value, sweep.tallies)) else []),
    ]
    values = {q: {q.value(point) for point in sweep.tallies} for q in quantities}
    along = max(quantities, key=lambda q: len(values[q] - {math.inf}))
    others = [q for q in quantities if q is not along]
    series: dict[str, list[Point]] = {}
    for point in sorted(sweep.tallies, key=lambda p: np.mean(along.value(p))):
        name = ", ".join(q.name(q.value(point)) for q in others if len(values[q]) > 1)
        series.setdefault(name, []).append(point)
    fixed = ", ".join(q.name(*values[q]) for q in others if len(values[q]) == 1)

    with drawing(path, size=(6, 3.6)) as figure:
        axes = figure.subplots()
        places = _place_along(axes, along, values[along])
        keys = []
        for (name, points), color in zip(series.items(), cycle(COLORS)):
            x = [places[along.value(point)] for point in points]
            theory = [sweep.method.theory(point) or math.nan for point in points]
            axes.plot(x, theory, "-" if len(x) > 1 else "_", color=color, markersize=16)
            draw_tallies(axes, x, [sweep.tallies[point] for point in points], color)
            keys += [Line2D([], [], color=color, linewidth=4, label=name)] if name else []
        _finish(axes, sweep, fixed, keys)


def _place_along(axes: Axes, quantity: _Quantity, values: set[Any]) -> dict[Any, float]:
    """Label the x axis and give each value its place. Infinity goes just past the rest."""
    places = {value: float(np.mean(value)) for value in values - {math.inf}}
    axes.set_xlabel(quantity.label)
    axes.xaxis.set_major_locator(
        MaxNLocator(
            8, steps=(1, 2, 5, 10), integer=quantity in (_USERS, _ANTENNAS), min_n_ticks=1
        )
    )
    if quantity.unit:
        axes.xaxis.set_major_formatter(EngFormatter(quantity.unit))
    if math.inf in values:
        finite = sorted(places.values())
        ticks = finite[:: len(finite) // 10 + 1]
        places[math.inf] = finite[-1] + (finite[-1] - finite[0]) / 5
        axes.set_xticks([*ticks, places[math.inf]], [*(f"{t:g}" for t in ticks), r"$\infty$"])
    return places


def _finish(axes: Axes, sweep: Sweep, fixed: str, keys: list[Line2D]) -> None:
    tallies = sweep.tallies.values()
    formula = "the paper's formula" if sweep.in_flowgraph else "formula, interferers send ones"
    keys.append(Line2D([], [], color=GREY, label=formula))
    keys.append(Line2D([], [], color=GREY, marker="o", ls="", label="simulated, 95 % interval"))
    if not all(tally.errors for tally in tallies):
        bound = "no errors: upper bound"
        keys.append(Line2D([], [], color=GREY, marker="v", mfc="none", ls="", label=bound))
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
    lowest = min(tally.ber or tally.interval()[1] for tally in tallies)
    axes.set(yscale="log", ylim=(lowest / 30, 1), ylabel="Bit error rate")
    conditions = sweep.conditions()
    axes.set_title(
        "\n".join([*wrap(conditions[0].upper() + conditions[1:], _TITLE), *wrap(fixed, _TITLE)])
    )
