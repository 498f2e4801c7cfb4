# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 2 to 4: the codes, their cascades, and the waveforms that those make."""

import numpy as np
from matplotlib.figure import Figure

from ...model.codes import group_delay
from ...model.measured import Reals
from ..plot_style import BLUE, GREEN, GREY, RED
from .signals import CODE_SET_LINK, CODE_SETS, single_pulses

FREQUENCY = r"$(f-f_0)\,/\,\Delta f$"
CASCADED_DELAY = r"$(\tau_{ik}-2\tau_0)\,/\,\Delta\tau$"
_TIME = r"$(t-2\tau_0)\,/\,\Delta\tau$"

OFFSETS = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 801)) / 2  # densest where codes are steep


def cascaded_delay(decoder: int, encoder: int) -> Reals:
    """In swings, at OFFSETS, for a pulse of one code in the decoder for another."""
    return (
        group_delay(CODE_SET_LINK.family, encoder, 2 * OFFSETS)
        - group_delay(CODE_SET_LINK.family, decoder, 2 * OFFSETS)
    ) / 2


def set_name(codes: tuple[int, ...]) -> str:
    return rf"$\mathbf{{C}} = [{', '.join(f'{{{code}}}' for code in codes)}]$"


def draw_codes(figure: Figure) -> None:
    encoders, decoders = figure.subplots(1, 2, sharey=True)
    for order, dashes in zip(CODE_SETS["mixed"], ("-", "--", "-.", ":"), strict=True):
        delay = group_delay(CODE_SET_LINK.family, order, 2 * OFFSETS) / 2
        encoders.plot(OFFSETS, delay, dashes, label=f"$m = {order}$")
        decoders.plot(OFFSETS, -delay, dashes)
    encoders.set(
        title="(a) Encoders", xlabel=FREQUENCY, ylabel=r"$(\tau-\tau_0)\,/\,\Delta\tau$"
    )
    decoders.set(title="(b) Decoders", xlabel=FREQUENCY)
    decoders.legend(handles=encoders.lines, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_cascades(figure: Figure, name: str) -> None:
    """Every encoder in every decoder, and what synchronous pulses add up to."""
    codes = CODE_SETS[name]
    times, pulses = single_pulses(CODE_SET_LINK, codes)
    left, right = figure.subfigures(1, 2, width_ratios=(2.2, 1))
    delays = left.subplots(4, 4, sharex=True, sharey=True)
    envelopes = right.subplots(4, sharex=True, sharey=True)
    for i, (row, axes) in enumerate(zip(delays, envelopes, strict=True)):
        for k, cell in enumerate(row):
            cell.plot(
                OFFSETS, cascaded_delay(codes[i], codes[k]), color=RED if i == k else BLUE
            )
            delays[0, k].set_title(f"$k = {k + 1}$")
        row[0].set(ylabel=f"$i = {i + 1}$", ylim=(-1.15, 1.15), xticks=(-0.5, 0, 0.5))
        total = pulses[i].sum(axis=0)
        axes.plot(times, np.abs(total), "k", linewidth=0.8, label=r"$|\hat z_i|$")
        axes.plot(times, np.abs(total - pulses[i, i]), "--", color=GREEN, label=r"$|\hat x_i|$")
        axes.set(xlim=(times[0], times[-1]), ylim=(0, 1.7), yticks=(0, 0.5, 1, 1.5))
    envelopes[0].set_title("Decoded signal and MAI")
    envelopes[0].legend(loc="upper right", borderaxespad=0, labelspacing=0.1)
    left.supxlabel(FREQUENCY)
    left.supylabel(CASCADED_DELAY)
    right.supxlabel(_TIME)
    figure.suptitle(
        rf"The {name} set, {set_name(codes)}, $\Delta\tau$ = 4 ns, $\Delta f$ = 4 GHz"
    )


def draw_delays_and_envelopes(figure: Figure) -> None:
    """Delay runs along the same axis as time, so each turning point sits by its peak."""
    panels = figure.subfigures(2)
    for panel, letter, name in zip(panels, "ab", ("odd", "even"), strict=True):
        codes = CODE_SETS[name]
        times, pulses = single_pulses(CODE_SET_LINK, codes)
        grid = panel.subplots(2, 3, sharex=True, sharey="row")
        for k, (above, below) in enumerate(grid.T, 1):
            delay = cascaded_delay(codes[0], codes[k])
            above.plot(delay, OFFSETS, color=BLUE)
            below.plot(times, np.abs(pulses[0, k]), color=GREEN)
            for turn in set(delay[1:-1][np.diff(np.sign(np.diff(delay))) != 0].round(2)):
                for axes in above, below:
                    axes.axvspan(turn - 0.06, turn + 0.06, color=GREY, alpha=0.2, linewidth=0)
            above.set_title(f"$(i, k) = (1, {k + 1})$")
            below.set(xlabel=f"{CASCADED_DELAY},  {_TIME}", xlim=(-1.5, 1.5), ylim=(0, 0.6))
        grid[0, 0].set_ylabel(FREQUENCY)
        grid[1, 0].set_ylabel(r"$|\hat h_{ik}|$")
        panel.align_ylabels()
        panel.suptitle(f"({letter}) The {name} set, {set_name(codes)}")
