# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures 6, 8, 10 and 12: what the 2×2 experiment measured, from our blocks."""

import numpy as np
from gnuradio import blocks, gr
from matplotlib.figure import Figure

from ...blocks.chain import dook_encoder, pulse_generator
from ...blocks.channel import los_channel
from ...blocks.running import run_to_end
from ...model.channel import PAPER_CARRIER, Channel
from ...model.codes import group_delay
from ...model.link import Link
from ...model.measured import Complexes, Reals, measure
from ...model.taps import phaser_taps
from ..plot_style import BLUE, GREEN, GREY, RED
from ..scenario import Scenario
from ..simulation import random_data, simulate
from ..waveforms import draw_stages
from .signals import EXPERIMENT

_LINK = EXPERIMENT.link
_SCOPE = Link(_LINK.bandwidth, _LINK.swing, 400e9, _LINK.bit_period)  # resolves the carrier
_DATA = (0, 1, 0, 0, 1, 1, 1, 0, 1, 0)
_XOR_DELAY = 3e-9
_BAND_GHZ = (8, 12)


def channel() -> Channel:
    assert EXPERIMENT.channel is not None
    return EXPERIMENT.channel


def draw_pulse_generator(figure: Figure) -> None:
    generator = pulse_generator(_SCOPE, "gaussian", tail=_LINK.bit_period)
    pulses = _output(blocks.vector_source_b(_DATA), dook_encoder(), generator)
    data = np.repeat(_DATA, round(_SCOPE.samples_per_bit))
    envelope = pulses[generator.delay() :][: len(data)] / np.abs(pulses).max()
    ns = np.arange(len(data)) / _SCOPE.sample_rate * 1e9
    rf = (envelope * np.exp(2j * np.pi * PAPER_CARRIER * ns / 1e9)).real
    xor = data ^ np.pad(data, (round(_XOR_DELAY * _SCOPE.sample_rate), 0))[: len(data)]

    above, below = figure.subfigures(2, height_ratios=(3, 2))
    rows = above.subplots(3, sharex=True)
    traces = {"data $d(t)$": data, "XOR $m(t)$": xor, "RF $s(t)$": rf}
    for axes, label, color in zip(rows, traces, (BLUE, GREEN, RED), strict=True):
        axes.plot(ns, traces[label], color=color, linewidth=0.9)
        axes.set(ylabel=label, xlim=(0, ns[-1]))
    rows[0].set_title("(a) DOOK: a pulse for each edge of the data")
    rows[-1].set_xlabel("$t$ (ns)")
    above.align_ylabels()
    first = np.abs(ns - _LINK.bit_period * 1e9) < 2
    _draw_one_pulse(below, ns[first] - _LINK.bit_period * 1e9, rf[first], envelope[first])


def _draw_one_pulse(panel: Figure, ns: Reals, rf: Reals, envelope: Complexes) -> None:
    zoom, spectrum = panel.subplots(1, 2)
    zoom.plot(ns, rf, color=RED, label="waveform")
    zoom.plot(ns, np.abs(envelope), "--", color=GREY, label="envelope")
    zoom.set(title="(b) One pulse", xlabel="$t$ (ns)", ylabel="$s(t)$", xlim=(-0.3, 0.3))
    zoom.legend(loc="upper right")
    magnitude = np.abs(np.fft.rfft(rf, 2**15))
    spectrum.plot(
        np.fft.rfftfreq(2**15, ns[1] - ns[0]), _db(magnitude / magnitude.max()), color=RED
    )
    spectrum.axvspan(*_BAND_GHZ, color=GREY, alpha=0.15, linewidth=0)
    spectrum.set(
        title="(c) Its spectrum, and the band", xlabel="$f$ (GHz)", ylabel="$|S(f)|$ (dB)"
    )
    spectrum.set(xlim=(2, 18), ylim=(-30, 2))


def draw_channel(figure: Figure) -> None:
    """The channel block's impulse responses, as a network analyser would show them."""
    gain, delay = figure.subplots(1, 2, sharex=True)
    lead = 64  # samples, for the ringing ahead of a fractional delay
    impulse = np.eye(1, 2 * lead, lead)[0].tolist()
    for k, style, label in (0, "-", "$C_{11}$, $C_{22}$"), (1, "--", "$C_{12}$, $C_{21}$"):
        path = los_channel(_LINK, Channel(channel().gains[0, k], channel().delays[0, k]))
        ghz, s21, ns = _analysed(_output(blocks.vector_source_c(impulse), path), lead)
        gain.plot(ghz, _db(s21), style, label=label)
        delay.plot(ghz, ns, style)
    gain.axhspan(-36, -34, color=GREY, alpha=0.15, linewidth=0, label="the paper's measurement")
    delay.axhline(3.2, color=GREY, linestyle=":", label="the paper's measurement")
    gain.set(title="(a) Magnitude", xlabel="$f$ (GHz)", ylabel="$|C_{ik}|$ (dB)")
    gain.set(xlim=_BAND_GHZ, ylim=(-42, -32))
    delay.set(title="(b) Delay", xlabel="$f$ (GHz)", ylabel="$t_{ik}$ (ns)", ylim=(2.8, 3.6))
    gain.legend(loc="lower left")
    delay.legend(loc="lower left")


def draw_phasers(figure: Figure) -> None:
    grid = figure.subplots(2, 2, sharex=True, sharey="row")
    x = np.linspace(-1, 1, 2)
    for (delay, gain), letter, code in zip(grid.T, "ab", EXPERIMENT.codes, strict=True):
        taps = phaser_taps(_LINK, code)
        ghz, s21, ns = _analysed(taps, len(taps) // 2)
        passed = np.abs(s21) > 0.1
        delay.plot(ghz[passed], ns[passed], label="our taps")
        delay.plot(
            _BAND_GHZ,
            group_delay(_LINK.family, code, x) * _LINK.swing / 2e-9,
            "--",
            label="ideal",
        )
        gain.plot(ghz, _db(s21))
        delay.set_title(f"({letter}) Code ${code:+d}$")
        gain.set(xlabel="$f$ (GHz)", xlim=(7.6, 12.4), ylim=(-30, 4))
    grid[0, 0].set_ylabel(r"$\tau-\tau_0$ (ns)")
    grid[1, 0].set_ylabel("$|S_{21}|$ (dB)")
    grid[0, 0].legend()
    figure.align_ylabels()


def draw_waveforms(figure: Figure) -> None:
    scenario = Scenario(_LINK, EXPERIMENT.codes, channel(), EXPERIMENT.modulation)
    data = random_data(2, 256, seed=0)
    draw_stages(figure, scenario, data, simulate(scenario, data))


def _output(*chain: gr.basic_block) -> Complexes:
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(*chain, sink)
    run_to_end(top)
    return np.array(sink.data())


def _analysed(response: np.ndarray, time_zero: int) -> tuple[Reals, Complexes, Reals]:
    """Gigahertz, S21, and the group delay in nanoseconds from the sample time_zero."""
    frequencies, s21 = measure(_LINK, response, PAPER_CARRIER)
    delay = -np.gradient(np.unwrap(np.angle(s21)), frequencies) / (2 * np.pi)
    return frequencies / 1e9, s21, (delay - time_zero / _LINK.sample_rate) * 1e9


def _db(amplitude: np.ndarray) -> Reals:
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-9))
