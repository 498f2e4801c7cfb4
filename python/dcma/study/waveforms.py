# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform at each stage of the paper's chain, drawn as the paper's measurements are."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from ..blocks.chain import phaser, pulse_generator
from ..blocks.running import run_to_end
from ..model.taps import phaser_taps
from .air import connect_air
from .plot_style import COLORS, GREY, PAGE, drawing
from .scenario import Scenario
from .simulation_score import Bits, Reception, pulses_of

_SHOWN_BITS = 12
_SHOWN_USERS = 4
_POINTS_A_PULSE = 16
_ROWS = (
    "data\n$d(t)$",
    "pulses\n$s(t)$",
    "encoded\n$|e(t)|$",
    "received\npower $|r|^2$",
    "decoded\npower $|z|^2$",
    "recovered\ndata",
)


@dataclass(frozen=True)
class _Probe:
    """A sink on one stage, and by how many samples the filters before it delay a pulse."""

    sink: blocks.vector_sink_c
    latency: int
    gain: float = 1.0
    band_limited: bool = True


def save_stages(
    scenario: Scenario, data: Bits, receptions: Sequence[Reception], path: Path
) -> None:
    """Draw the first bits of the first users into a file."""
    with drawing(path, size=(PAGE * (1 if len(data) < 3 else 1.5), 6.5)) as figure:
        draw_stages(figure, scenario, data, receptions)


def draw_stages(
    figure: Figure, scenario: Scenario, data: Bits, receptions: Sequence[Reception]
) -> None:
    """One column per user and one row a stage. The filters' mean delays are taken out."""
    link = scenario.link
    shown = min(_SHOWN_BITS, data.shape[1])
    probes = _probe(scenario, data[:, : 2 * shown])
    grid = figure.subplots(len(_ROWS), len(probes), sharex=True, sharey="row", squeeze=False)
    for user, (column, stages) in enumerate(zip(grid.T, probes, strict=True)):
        color = COLORS[user]
        delay = scenario.channel.delays[scenario.antenna(user), user]
        edges = np.arange(shown + 1) * link.bit_period
        _draw_bits(column[0], edges, data[user, :shown], color)
        for axes, probe, exponent in zip(column[1:5], stages, (1, 1, 2, 2), strict=True):
            time, envelope = _envelope(scenario, probe, (shown + 1) * link.bit_period + delay)
            axes.plot(time, envelope**exponent, color=color, linewidth=0.7)
        column[4].axhline(
            0.25, color=GREY, linestyle="--", linewidth=0.6, label="half amplitude"
        )
        _draw_bits(column[5], edges + delay, receptions[user].recovered[:shown], color)
        column[0].set_title(f"user {user + 1}, code {scenario.codes[user]}")
        column[5].xaxis.set_major_formatter(EngFormatter("s"))
        column[5].locator_params("x", nbins=5)
    grid[0, 0].set_xlim(-link.bit_period / 2, (shown - 0.25) * link.bit_period)
    grid[4, 0].set_ylim(0, 1.3 * grid[4, 0].get_ylim()[1])
    grid[4, -1].legend(loc="upper right", borderpad=0.1, borderaxespad=0)
    for axes, label in zip(grid[:, 0], _ROWS, strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()


def _probe(scenario: Scenario, data: Bits) -> list[list[_Probe]]:
    """Run the chain. Gives the pulses, encoded, received and decoded of each shown user."""
    link, top = scenario.link, gr.top_block()
    probes: list[list[_Probe]] = [[] for _ in scenario.codes[:_SHOWN_USERS]]

    def tap(graph: gr.top_block, output: object, user: int, *about: Any) -> None:
        probes[user].append(_Probe(blocks.vector_sink_c(), *about))
        graph.connect(output, probes[user][-1].sink)

    encodings = [phaser_taps(link, code) for code in scenario.codes]
    if scenario.encoder is not None:
        encodings[0] = scenario.encoder
    # Equal delays keep the users' pulses where the channel puts them.
    half = max(map(len, encodings)) // 2
    response = np.ones(1) if scenario.response is None else scenario.response
    tail = (4 * half + len(response)) / link.sample_rate + link.bit_period
    generated = pulse_generator(link).delay()

    def send(graph: gr.top_block, user: int) -> gr.basic_block:
        source = blocks.vector_source_b(pulses_of(data[user], scenario.modulation).tolist())
        generator, taps = pulse_generator(link, tail=tail), encodings[user]
        encoder, path = phaser(np.pad(taps, half - len(taps) // 2)), phaser(response)
        graph.connect(source, generator, encoder, path)
        if user < _SHOWN_USERS:
            tap(graph, generator, user, generated, link.oversampling, False)
            tap(graph, encoder, user, generated + half)
        return path

    air = connect_air(top, scenario, send, data.shape[1])
    for antenna in range(len(scenario.channel.gains)):
        top.connect((air, antenna), blocks.null_sink(gr.sizeof_gr_complex))
    heard = generated + half + phaser(response).delay()
    for user, code in enumerate(scenario.codes[:_SHOWN_USERS]):
        antenna, decoder = scenario.antenna(user), phaser(phaser_taps(link, -code))
        gain = abs(scenario.channel.gains[antenna, user])
        top.connect((air, antenna), decoder)
        tap(top, (air, antenna), user, heard, gain)
        tap(top, decoder, user, heard + decoder.delay(), gain)
    run_to_end(top)
    return probes


def _envelope(scenario: Scenario, probe: _Probe, until: float) -> tuple[NDArray, NDArray]:
    """Times and magnitudes, interpolated so that peaks between samples show in full."""
    link = scenario.link
    samples = np.array(probe.sink.data())[: probe.latency + round(until * link.sample_rate)]
    # With more samples per bit than this, a pulse is thinner than the pen.
    coarse = probe.band_limited and link.samples_per_bit < 2000
    factor = max(round(_POINTS_A_PULSE / link.oversampling), 1) if coarse else 1
    spectrum = np.fft.fftshift(np.fft.fft(samples))
    envelope = np.abs(np.fft.ifft(spectrum, factor * len(samples))) * factor / probe.gain
    return (np.arange(len(envelope)) / factor - probe.latency) / link.sample_rate, envelope


def _draw_bits(axes: Axes, edges: NDArray, bits: Bits, color: str) -> None:
    axes.stairs(bits, edges, baseline=None, color=color, linewidth=1.1)
    axes.set_yticks([0, 1])
    axes.set_ylim(-0.15, 1.15)
