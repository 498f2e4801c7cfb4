# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 15 to 17: the formula, with errors counted beside it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...model import theory
from ...model.codes import default_codes
from ...model.link import Link
from ..plot_style import COLORS, GREY
from ..sweep.plot import draw_tallies, power_name
from ..sweep.runner import Sweep
from ..sweep.settings import Method, Point
from ..sweep.tally import Limits, Tally
from .signals import BEAM_FORMED, FOUR_PAIRS, mai_variance

Sweeps = Mapping[str, Sweep]  # by detector

_LIMITS = Limits(errors=100, geometries=20_000)
_RAREST = 3e-5  # by the formula: below it, these limits would count too few errors
_SNR_USERS, _SNRS_DB = (4, 8, 12), np.arange(6, 31, 3)
_USERS = range(2, 17, 2)
_SQUARE: dict[str, Any] = {"marker": "s", "ls": "", "mfc": "none", "ms": 5.5, "mew": 0.6}


@dataclass(frozen=True)
class Curves:
    """Error rate against users: one link, and fractions of its swing or its bandwidth."""

    link: Link
    fractions: tuple[float, ...]
    alpha2: tuple[float, float]
    legend_place: str

    def links(self, scaled: str) -> list[Link]:
        band, swing = self.link.bandwidth, self.link.swing
        if scaled == "swing":
            return [Link(band, swing * fraction) for fraction in self.fractions]
        return [Link(band * fraction, swing) for fraction in self.fractions]

    def points(self, link: Link) -> list[Point]:
        return [Point(link, default_codes(n), alpha2=self.alpha2) for n in _USERS]


EQUAL_POWERS = Curves(FOUR_PAIRS.link, (1, 0.5, 0.25), (1.0, 1.0), "lower right")
BEAM_FORMING = Curves(Link(5e9, 5e-9), (1, 0.5), BEAM_FORMED, "upper left")


def snr_point(users: int, snr_db: float) -> Point:
    return Point(FOUR_PAIRS.link, default_codes(users), float(snr_db))


def sweeps(seed: int) -> Sweeps:
    """The trials that these figures need, not yet run."""
    by_users = [
        point
        for curves in (EQUAL_POWERS, BEAM_FORMING)
        for link in curves.links("swing") + curves.links("bandwidth")
        for point in curves.points(link)
    ]
    by_snr = [snr_point(n, snr_db) for n in _SNR_USERS for snr_db in _SNRS_DB]

    def sweep(detector: str, points: Iterable[Point]) -> Sweep:
        method = Method(detector, seed=seed)
        return Sweep(
            method, _LIMITS, {p: Tally() for p in points if method.theory(p) > _RAREST}
        )

    return {
        "coherent": sweep("coherent", by_users + by_snr),
        "envelope": sweep("envelope", [*by_snr, snr_point(12, np.inf)]),
    }


def draw_against_users(figure: Figure, curves: Curves, counted: Sweeps) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, scaled in zip(panels, ("swing", "bandwidth"), strict=True):
        for link, color in zip(curves.links(scaled), COLORS, strict=False):
            swing = rf"$\Delta\tau$ = {link.swing * 1e9:g} ns"
            band = rf"$\Delta f$ = {link.bandwidth / 1e9:g} GHz"
            axes.set_title(f"(a) {band}" if scaled == "swing" else f"(b) {swing}")
            label = swing if scaled == "swing" else band
            _draw_link(axes, curves.points(link), counted["coherent"], color, label)
        axes.set(xlabel="Users $N$", yscale="log", ylim=(1e-10, 1))
        square = Line2D([], [], label="formula, simulated variance", **_SQUARE)
        _legend(axes, curves.legend_place, square)
    panels[0].set_ylabel("Bit error probability")
    figure.suptitle(f"Coherent detector, no noise, {power_name(curves.alpha2)}")


def _draw_link(axes: Axes, points: list[Point], sweep: Sweep, color: str, label: str) -> None:
    """The squares are the paper's own check: the formula, fed the MAI's real variance."""
    users = [point.users for point in points]
    fine = np.linspace(users[0], users[-1], 141)
    one_interferer = replace(points[0].budget(), users=2).sir
    formula = [theory.bep_coherent(one_interferer / (n - 1)) for n in fine]
    axes.plot(fine, formula, color=color, label=label)
    inferred = [theory.bep_coherent(1 / mai_variance(point)) for point in points]
    axes.plot(users, inferred, color=color, **_SQUARE)
    _draw_counted(axes, sweep, dict(zip(points, users, strict=True)), color)


def draw_against_snr(figure: Figure, counted: Sweeps) -> None:
    panels, fine = figure.subplots(1, 2, sharey=True), np.linspace(5, 31, 105)
    titles = {"coherent": "(a) Coherent: the paper's analysis", "envelope": "(b) Envelope"}
    for axes, (detector, title) in zip(panels, titles.items(), strict=True):
        sweep = counted[detector]
        for users, color in zip(_SNR_USERS, COLORS, strict=False):
            formula = [sweep.method.theory(snr_point(users, snr_db)) for snr_db in fine]
            axes.plot(fine, formula, color=color, label=f"$N$ = {users}")
            _draw_counted(axes, sweep, {snr_point(users, x): x for x in _SNRS_DB}, color)
        axes.set(title=title, xlabel="SNR (dB)", yscale="log", xlim=(5, 31), ylim=(1e-7, 1))
        _legend(axes, "lower left")
    panels[0].set_ylabel("Bit error probability")
    figure.suptitle(r"$\Delta\tau$ = 10 ns, $\Delta f$ = 10 GHz, $\alpha^2$ = 1")


def _draw_counted(axes: Axes, sweep: Sweep, places: Mapping[Point, float], color: str) -> None:
    if points := [point for point in places if point in sweep.tallies]:
        draw_tallies(
            axes, [places[p] for p in points], [sweep.tallies[p] for p in points], color
        )


def _legend(axes: Axes, place: str, *marks: Line2D) -> None:
    marks += (Line2D([], [], marker="o", markersize=3.5, label="counted, 95 % interval"),)
    for mark in marks:
        mark.set(color=GREY, linestyle="")
    axes.legend(handles=[*axes.get_legend_handles_labels()[0], *marks], loc=place)
