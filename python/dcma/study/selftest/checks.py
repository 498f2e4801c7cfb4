# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks, in their order. Levels are in dB against full scale (dBFS)."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy.signal import welch

from ...diagnosis import Finding
from ...io.formats.samples import Samples
from ...model.link import Link
from ...model.taps import PASS_EDGE
from .cable import Cable, Run

_STEP_DB = 6.0
_ENOUGH_DB = -18.0  # a peak from which one more step could not clip
_CLIPPING_DB = -0.1
_LEAST_OVER_NOISE_DB = 10.0
_MOST_RIPPLE_DB = 3.0
_MOST_LEAKAGE_DB = -30.0
_MOST_DC_DB = -20.0  # against the signal
_BINS = 128  # across the band
_BINS_AVERAGED = 8  # wider than the spacing of the pulse train's lines
_LEAKAGE_EDGE = 0.65  # bandwidths: past the phasers' skirts, the LO and the window's lobe
_FLOOR = 1e-12  # a power under that of the converters' rounding


@dataclass(frozen=True)
class Check:
    """A verdict, and the measurements behind it."""

    name: str
    finding: Finding
    figures: dict[str, Any] = field(default_factory=dict)


def run_checks(cable: Cable, most_gain: float | None, seconds: float) -> Iterator[Check]:
    """Stops after a failure that leaves the rest no meaning."""
    quiet = cable.capture(sending=False)
    yield (check := _noise(quiet))
    if check.finding.status == "failed":
        return
    steps, heard = _step_gain_up(cable, most_gain)
    first = _level(steps, quiet), _clipping(heard)
    yield from first
    if any(check.finding.status == "failed" for check in first):
        return
    yield _spectrum(cable.link, np.resize(cable.burst, len(heard)), heard, quiet)
    run = cable.sustain(seconds)
    yield _offsets(run, len(cable.burst), heard, quiet)
    yield _packets(run, len(cable.burst))
    yield _rate(run)


def _noise(quiet: Samples) -> Check:
    level, peak = _db(quiet.var()), _peak_db(quiet)
    detail = f"{level:.1f} dBFS with nothing sent"
    finding = Finding("ok", detail)
    if peak >= _ENOUGH_DB:
        cure = "lower --rx-gain, or try another --frequency"
        finding = Finding("failed", f"{detail}, and a peak of {peak:.1f}", cure)
    return Check("noise", finding, {"level_db": level, "peak_db": peak})


def _step_gain_up(cable: Cable, most: float | None) -> tuple[list[dict[str, float]], Samples]:
    """From the least gain until the signal is loud enough, so that none is ever too loud."""
    low, high = cable.sink.control.gain_range()
    high = high if most is None else most
    steps = []
    for gain in [*np.arange(low, high, _STEP_DB), high]:
        cable.sink.control.set_gain(gain)
        heard = cable.capture()
        steps.append(
            {"gain_db": gain, "level_db": _db(heard.var()), "peak_db": _peak_db(heard)}
        )
        if steps[-1]["peak_db"] >= _ENOUGH_DB:
            break
    return steps, heard


def _level(steps: list[dict[str, float]], quiet: Samples) -> Check:
    last, before = steps[-1], steps[max(len(steps) - 2, 0)]
    margin = last["level_db"] - _db(quiet.var())
    detail = (
        f"{last['level_db']:.1f} dBFS at a transmit gain of {last['gain_db']:g} dB, "
        f"{margin:.0f} dB over the noise"
    )
    finding = Finding("ok", detail)
    if margin < _LEAST_OVER_NOISE_DB:
        cure = "check the cable and the antenna ports; use less attenuation, or more --rx-gain"
        finding = Finding("failed", detail, cure)
    elif last["level_db"] - before["level_db"] < (last["gain_db"] - before["gain_db"]) / 2:
        cure = "the level does not follow the gain; add attenuation, and raise --rx-gain"
        finding = Finding("warning", detail, cure)
    return Check("level", finding, {"steps": steps})


def _clipping(heard: Samples) -> Check:
    peak = _peak_db(heard)
    detail = f"I and Q peak at {peak:z.1f} dBFS"
    finding = Finding("ok", detail)
    if peak >= _CLIPPING_DB:
        finding = Finding("failed", detail, "add attenuation, or lower --rx-gain")
    return Check("clipping", finding, {"peak_db": peak})


def _spectrum(link: Link, sent: Samples, heard: Samples, quiet: Samples) -> Check:
    size = round(_BINS * link.oversampling)
    x = np.fft.fftshift(np.fft.fftfreq(size, 1 / link.oversampling))
    reference, received, noise = (_density(each, size) for each in (sent, heard, quiet))
    signal = np.maximum(received - noise, 0)
    inner = np.abs(x) <= PASS_EDGE / 2
    parts = np.array_split(np.flatnonzero(inner), inner.sum() // _BINS_AVERAGED)
    ripple = float(np.ptp([_db(signal[part].sum() / reference[part].sum()) for part in parts]))
    outside = np.abs(x) >= _LEAKAGE_EDGE
    leakage = _db((received - noise)[outside].sum() / signal.sum()) if outside.any() else None

    detail = f"flat within {ripple:.1f} dB"
    if leakage is not None:
        detail += f"; {leakage:.0f} dB of the power is out of band"
    finding = Finding("ok", detail)
    if leakage is not None and leakage > _MOST_LEAKAGE_DB:
        finding = Finding("failed", detail, "something distorts; lower --tx-gain or --rx-gain")
    elif ripple > _MOST_RIPPLE_DB:
        finding = Finding(
            "warning", detail, "check the connectors, or try another --sample-rate"
        )
    figures = {"ripple_db": ripple, "leakage_db": leakage, "frequencies": x * link.bandwidth}
    return Check("spectrum", finding, figures | {"density_db": [_db(p) for p in received]})


def _offsets(run: Run, period: int, heard: Samples, quiet: Samples) -> Check:
    dc = _db(abs(quiet.mean()) ** 2 / heard.var())
    detail = f"DC {dc:.0f} dB against the signal"
    figures: dict[str, Any] = {"dc_db": dc, "carrier_offset": None, "clock_offset_ppm": None}
    if len(run.packets) > 1 and not run.faults:
        span = run.packets[-1]["sample"] - run.packets[0]["sample"]
        carrier = np.mean([packet["carrier_offset"] for packet in run.packets])
        clock = 1e6 * (_periods(run, period).sum() * period / span - 1)
        detail = f"carrier {carrier:z.0f} Hz, clock {clock:z.0f} ppm, {detail}"
        figures |= {"carrier_offset": carrier, "clock_offset_ppm": clock}
    finding = Finding("ok", detail)
    if dc > _MOST_DC_DB:
        finding = Finding("warning", detail, "dcma doctor shows whether an LO offset fits")
    return Check("offsets", finding, figures)


def _packets(run: Run, period: int) -> Check:
    arrived = len(run.packets)
    # The run's two ends may each cut one, and the receiver may still hold another.
    sent = max(run.samples // period - 2, round(_periods(run, period).sum()) + 1)
    snr = np.mean([packet["snr_db"] for packet in run.packets]) if arrived else None
    detail = f"{arrived} of {sent} arrived" + ("" if snr is None else f", at SNR {snr:.0f} dB")
    finding = Finding("ok", detail)
    if arrived < sent:
        cure = "see the rate" if run.faults else "check the clock source, and for interference"
        finding = Finding("failed", detail, cure)
    return Check("packets", finding, {"sent": sent, "arrived": arrived, "snr_db": snr})


def _rate(run: Run) -> Check:
    rate = run.samples / run.seconds
    finding = Finding(
        "ok", f"{rate / 1e6:.3g} MS/s each way for {run.seconds:.1f} s, with no loss"
    )
    if run.faults:
        finding = Finding("failed", str(run.faults), "lower --bandwidth and raise --swing")
    return Check("rate", finding, {"rate": rate, "seconds": run.seconds} | asdict(run.faults))


def _periods(run: Run, period: int) -> np.ndarray:
    """How many were sent from each packet that arrived to the next."""
    return np.rint(np.diff([packet["sample"] for packet in run.packets]) / period)


def _density(samples: Samples, size: int) -> np.ndarray:
    _, powers = welch(
        samples - samples.mean(),
        1,
        "blackmanharris",
        size,
        detrend=False,
        return_onesided=False,
    )
    return np.fft.fftshift(powers)


def _peak_db(samples: Samples) -> float:
    return _db(np.abs(samples.view(np.float32)).max() ** 2)


def _db(power: Any) -> float:
    return float(10 * np.log10(max(power, _FLOOR)))
