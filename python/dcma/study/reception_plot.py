# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture of dcma rx --plot: what was on the air, and each user's way through the room."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, PercentFormatter
from numpy.typing import NDArray

from ..model.link import Link
from .air_survey import AirSurvey
from .plot_style import BLUE, COLORS, GREY, PAGE, RED, drawing

Responses = Mapping[int, NDArray[np.complex64]]  # [antenna, tap] by code

_SPECTRUM_RANGE_DB = 90
_RESPONSE_RANGE_DB = 30  # below a user's strongest tap
_LEAST_DELAYS = 8  # in 1/bandwidth, either side of the strongest tap
_MOST_LABELS = 16


def draw(path: Path, link: Link, survey: AirSurvey, responses: Responses) -> None:
    """Save the picture."""
    with drawing(path, size=(PAGE, 6)) as figure:
        spectrum, notches, room = figure.subplots(3, height_ratios=[3, 1, 3])
        notches.sharex(spectrum)
        _draw_spectrum(spectrum, link, survey)
        _draw_notches(notches, link, survey)
        _draw_responses(room, link, responses)


def _decibels(power: NDArray[np.float64]) -> NDArray[np.float64]:
    return 10 * np.log10(np.maximum(power, 1e-40))


def _draw_spectrum(axes: Axes, link: Link, survey: AirSurvey) -> None:
    hertz = survey.frequencies * link.sample_rate
    received = _decibels(survey.received.density() / link.sample_rate)
    cleaned = _decibels(survey.cleaned.density() / link.sample_rate)
    axes.axvspan(-link.bandwidth / 2, link.bandwidth / 2, color=GREY, alpha=0.1, label="Band")
    axes.plot(hertz, received, color=RED, linewidth=0.7, label="Received")
    axes.plot(hertz, cleaned, color=BLUE, linewidth=0.7, label="After the front end")
    axes.fill_between(hertz, cleaned, received, color=RED, alpha=0.2, lw=0, label="Removed")
    top = received.max() + 3
    axes.set(
        title=f"Spectrum; bursts took {100 * survey.blanked_share():.1f} % of the time",
        ylabel="Power density, dB/Hz",
        xlim=(hertz[0], -hertz[0]),
        ylim=(max(cleaned.min() - 3, top - _SPECTRUM_RANGE_DB), top),
    )
    axes.tick_params(labelbottom=False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_notches(axes: Axes, link: Link, survey: AirSurvey) -> None:
    hertz = survey.frequencies * link.sample_rate
    axes.fill_between(hertz, survey.excised_share(), step="mid", color=RED, linewidth=0)
    axes.set(xlabel="Frequency from the carrier", ylabel="Time excised", ylim=(0, 1))
    axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_responses(axes: Axes, link: Link, responses: Responses) -> None:
    powers = {
        code: np.mean(np.abs(taps.astype(complex)) ** 2, axis=0)
        for code, taps in responses.items()
        if taps.any()
    }
    axes.set(
        title=f"Estimated impulse response: {len(powers)} of {len(responses)} users heard",
        xlabel="Delay after the strongest path",
    )
    if not powers:
        axes.set(xticks=[], yticks=[])
        return
    # One row per user, with each strongest tap in the middle column.
    reach = max(*map(len, powers.values()), int(_LEAST_DELAYS * link.oversampling))
    rows = np.zeros((len(powers), 2 * reach + 1))
    for row, power in zip(rows, powers.values(), strict=True):
        row[reach - power.argmax() :][: len(power)] = power
    levels = _decibels(rows)
    relative = levels - levels.max(axis=1, keepdims=True)
    delays = np.arange(-reach, reach + 1) / link.sample_rate

    if len(powers) <= len(COLORS):
        floor = levels.max(axis=1).min() - _RESPONSE_RANGE_DB
        for code, level in zip(powers, levels, strict=True):
            axes.plot(delays, np.maximum(level, floor - 1), ".-", label=f"Code {code}")
        axes.set(ylabel="Gain, dB", ylim=(floor, levels.max() + 2))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    else:
        users = np.arange(len(powers))
        mesh = axes.pcolormesh(delays, users, relative, vmin=-_RESPONSE_RANGE_DB, cmap="Blues")
        every = -(-len(powers) // _MOST_LABELS)
        axes.set_yticks(users[::every], list(map(str, powers))[::every])
        axes.set(ylabel="Code")
        scale = axes.inset_axes((1.03, 0, 0.03, 1))
        axes.figure.colorbar(mesh, scale, label="Gain over the strongest tap, dB")
    shown = delays[relative.max(axis=0) > -_RESPONSE_RANGE_DB]
    least = _LEAST_DELAYS / link.bandwidth
    axes.set_xlim(min(shown[0], -least), max(shown[-1], least))
    axes.xaxis.set_major_formatter(EngFormatter("s"))
