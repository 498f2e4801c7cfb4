# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 13 and 14: passband waveforms, and how Gaussian the MAI is."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..plot_style import BLUE, RED
from .codes import CASCADED_DELAY, FREQUENCY, OFFSETS, cascaded_delay, set_name
from .signals import FOUR_PAIRS, PAIR_LINKS, Decoded, four_pairs, pair

_WAVEFORMS = r"$\hat{\tilde s}_i$ and $\hat x_i$"
_TIME = "$t$ (ns)"


def draw_pairs(figure: Figure) -> None:
    grid = figure.subplots(5, 3, sharex="row", sharey="row")
    for column, order in zip(grid.T, (1, 3, 19), strict=True):
        column[0].plot(OFFSETS, cascaded_delay(order, order), color=RED, label="wanted")
        column[0].plot(OFFSETS, cascaded_delay(order, -order), color=BLUE, label="MAI")
        column[0].set(title=set_name((order, -order)), xlabel=FREQUENCY)
        for row, link in enumerate(PAIR_LINKS):
            decoded, band = pair(link, order), rf"$\Delta f$ = {link.bandwidth / 1e9:g} GHz"
            _draw_waveforms(column[1 + row], decoded)
            _draw_histogram(column[3 + row], decoded, limit=0.25, top=(14, 10)[row])
            grid[1 + row, 0].set_ylabel(f"{band}\n{_WAVEFORMS}")
            grid[3 + row, 0].set_ylabel(f"{band}\ndensity")
    grid[0, 0].set_ylabel(CASCADED_DELAY)
    grid[0, 0].legend(loc="upper right", borderaxespad=0, labelspacing=0.1)
    figure.align_ylabels()


def draw_four_pairs(figure: Figure) -> None:
    grid = figure.subplots(3, 4, sharex="row", sharey="row")
    for user, (column, decoded) in enumerate(zip(grid.T, four_pairs(), strict=True)):
        _draw_waveforms(column[0], decoded)
        envelope = np.abs(decoded.wanted + decoded.mai)
        column[1].plot(decoded.times * 1e9, envelope, "k", linewidth=0.5)
        column[1].axhline(0.5, color=RED, linestyle="--", linewidth=0.7)
        column[1].set(xlabel=_TIME, xlim=column[0].get_xlim(), ylim=(0, 1.3))
        _draw_histogram(column[2], decoded, limit=0.35, top=7)
        column[0].set_title(f"$i = {user + 1}$, code ${FOUR_PAIRS.codes[user]}$")
    labels = (_WAVEFORMS, r"$|\hat z_i|$ and threshold", "density")
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()


def _draw_waveforms(axes: Axes, decoded: Decoded) -> None:
    for envelope, color in (decoded.mai, BLUE), (decoded.wanted, RED):
        axes.plot(decoded.times * 1e9, decoded.passband(envelope), color=color, linewidth=0.35)
    axes.set(xlabel=_TIME, xlim=(0, 20), ylim=(-1.05, 1.05))


def _draw_histogram(axes: Axes, decoded: Decoded, limit: float, top: float) -> None:
    """The MAI's samples, under the normal density of the same variance."""
    variance, x = decoded.variance, np.linspace(-limit, limit, 201)
    density, edges = np.histogram(decoded.passband(decoded.mai), x[::5], density=True)
    axes.stairs(density, edges, fill=True, color=BLUE, alpha=0.55)
    axes.plot(x, np.exp(-(x**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance), "k", lw=0.9)
    label = rf"$\hat\sigma^2$ = {variance:.4f}"
    axes.text(0.98, 0.98, label, ha="right", va="top", transform=axes.transAxes, fontsize=8)
    axes.set(xlabel=r"$\hat x_i$", xlim=(-limit, limit), ylim=(0, top))
