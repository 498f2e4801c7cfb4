# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what a recording holds that rx was not told of, and which flags cure that.

A cure is named only if the pulses in the recording compress with it.
"""

import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..io.formats.metadata import Metadata
from ..io.formats.samples import Samples
from ..io.survey.matching import simplest
from ..io.survey.preambles import Preamble
from ..io.survey.pulse_train import LEAST_PULSES
from ..io.survey.search import Attempt, Candidate, Reading, search
from ..io.transfer.receiving import Listener
from ..io.tuner import Tuner, scrubbed
from . import options
from .quantities import engineering
from .transfer_options import several_chosen

_NEEDED_SNR_DB = 10  # for coded packets; see docs/frame.md
_CLIPPED_SHARE = 0.05
_NEAR_SEARCHES = 20  # within this many reaches, an offset is an oscillator's error
_LINK = "--bandwidth, --swing, --bit-period and --sample-rate"


class Diagnosis:
    """A second look at the excerpts of a recording to which the listener has listened."""

    def __init__(
        self,
        args: Namespace,
        about: Metadata,
        tuner: Tuner,
        listener: Listener,
        excerpts: Sequence[bytes],
    ) -> None:
        link, codes = listener.link, list(listener.quality)
        timing = link.bandwidth, link.swing, link.bit_period, link.family
        given = Reading(
            about.format,
            args.channel,
            tuner.rate,
            *timing,
            codes[0],
            tuner.mirrored,
            tuner.offset,
        )
        reach = options.receiver(args).carrier_reach(link)
        self._args, self._excerpts = args, excerpts
        self._attempt = Attempt(given, codes, args.antennas, about.channels, reach)
        self._candidate = search(excerpts, self._attempt)

    def silence(self) -> str:
        """Why no packet arrived, as far as the excerpts show."""
        candidate, attempt = self._candidate, self._attempt
        if candidate is None:
            return _no_pulses(self._samples(attempt.reading), attempt.reading)
        if candidate.readings:
            text = _cure(candidate, attempt, self._args)
        else:
            text = _unknown_pulses(candidate, attempt.reading)
        clipped = max(map(_clipped, self._samples(candidate.seen_with)))
        return f"{text}; also, {_clipping(clipped)}" if clipped else text

    def mismatch(self) -> str | None:
        """The flags that suit the packets that arrived better than those given, if any do."""
        if self._candidate is None or not self._candidate.readings:
            return None
        # Their code is certain, even if no preamble was seen.
        heard = [r for r in self._candidate.readings if r.code in self._attempt.codes][:1]
        if not heard or not set(self._attempt.changes(heard[0])) - {"channel"}:
            return None
        return _cure(replace(self._candidate, readings=heard), self._attempt, self._args)

    def _samples(self, reading: Reading) -> list[Samples]:
        return [self._attempt.samples(excerpt, reading) for excerpt in self._excerpts]


def _cure(candidate: Candidate, attempt: Attempt, args: Namespace) -> str:
    given, reading = attempt.reading, candidate.readings[0]
    code_flag = "--codes" if several_chosen(args) else "--code"
    if not attempt.changes(reading):
        return _as_given(reading.code, candidate.preamble)
    seen = f"the recording holds code {reading.code}{_differences(reading, attempt)}"
    try:
        Tuner(reading.sample_rate, reading.bandwidth, reading.offset, real=reading.format.real)
    except ValueError:
        return f"{seen}, and over its edge; tune closer, or record at a higher sample rate"
    cure = f"use {_flags(reading, attempt, code_flag)}"
    if not options.receiver(args).joint and attempt.changes(reading) == ["offset"]:
        cure += _wider_search(abs(reading.offset - given.offset), attempt)
    for twin in candidate.readings[1:]:
        cure += (
            f", or else {_flags(twin, attempt, code_flag)}, since code {twin.code} mirrored "
            "looks alike and no preamble was seen"
        )
    return f"{seen}; {cure}"


def _as_given(code: int, preamble: Preamble | None) -> str:
    """The flags are right."""
    seen = f"the recording holds code {code}"
    if preamble is None:
        return f"{seen}, but no preamble was seen; record from before the sender starts"
    seen += f" at an SNR of {preamble.snr_db:z.0f} dB"
    if preamble.snr_db < _NEEDED_SNR_DB:
        return f"{seen}, and packets need {_NEEDED_SNR_DB} dB against noise and other senders"
    return f"{seen}, but no packet is whole; it may be too short or noisy, or have lost samples"


def _differences(reading: Reading, attempt: Attempt) -> str:
    side = "above" if reading.offset > 0 else "below"
    offset = f"at an offset of {engineering(abs(reading.offset), 'Hz')} {side} the centre"
    timing = "swing" if reading.swing != attempt.reading.swing else "bit period"
    phrases = {
        "format": f"in the format {reading.format}",
        "channel": f"in channel {reading.channel}",
        "sample_rate": "at another sample rate",
        "bandwidth": "with another bandwidth",
        "bit_period": f"with another {timing}",
        "family": f"in the {reading.family} family",
        "mirrored": "with I and Q swapped" if reading.mirrored else "with I and Q in order",
        "offset": offset if reading.offset else "at the centre",
    }
    return "".join(f", {phrases[name]}" for name in attempt.changes(reading) if name in phrases)


def _flags(reading: Reading, attempt: Attempt, code_flag: str) -> str:
    changes = attempt.changes(reading)
    # Unless they are given, the sample rate follows the bandwidth.
    changes += ["sample_rate"] * ("bandwidth" in changes)
    flags = {
        "format": f"--format {reading.format}",
        "channel": f"--channel {reading.channel}",
        "sample_rate": f"--sample-rate {_typed(reading.sample_rate, 'Hz')}",
        "bandwidth": f"--bandwidth {_typed(reading.bandwidth, 'Hz')}",
        "swing": f"--swing {_typed(reading.swing, 's')}",
        "bit_period": f"--bit-period {_typed(reading.bit_period, 's')}",
        "family": f"--family {reading.family}",
        "code": f"{code_flag} {reading.code}",
        "offset": f"--offset {_typed(reading.offset, 'Hz')}",
        "mirrored": "--swap-iq" if reading.mirrored else "no --swap-iq",
    }
    return " ".join(flag for name, flag in flags.items() if name in changes)


def _wider_search(error: float, attempt: Attempt) -> str:
    if error > _NEAR_SEARCHES * attempt.reach:
        return ""
    return f", or --max-cfo {_typed(simplest(1.3 * error, 0.2 * error), 'Hz')}"


def _typed(value: float, unit: str) -> str:
    """With every digit that matters, as the command reads it."""
    return engineering(value, unit, digits=12).replace(" ", "").replace("µ", "u")


def _unknown_pulses(candidate: Candidate, given: Reading) -> str:
    period = engineering(candidate.period / given.sample_rate, "s")
    if candidate.preamble is None:
        return (
            f"something in the recording repeats every {period}, but fits no code that was "
            f"tried; check that --code, {_LINK} are the sender's"
        )
    return (
        f"the recording holds a preamble of code {candidate.preamble.code} with bits {period} "
        f"apart, but its pulses do not fit this link; unless long echoes spread them, check "
        f"that {_LINK} are the sender's"
    )


def _no_pulses(excerpts: Sequence[Samples], given: Reading) -> str:
    start = excerpts[0]
    if len(start) == 0:
        return "the recording is empty"
    length = engineering(len(start) / given.sample_rate, "s")
    valid = scrubbed(start)
    if np.mean(valid != start) > _CLIPPED_SHARE:
        return f"the samples are not numbers of the format {given.format}; give --format"
    if all((each == each[0]).all() for each in excerpts):
        return f"there is no signal: the samples of the first {length} are all the same"
    if clipped := max(map(_clipped, excerpts)):
        return f"no signal like DCMA's stands out, and {_clipping(clipped)}, or check --format"
    if (bits := len(start) / given.sample_rate / given.bit_period) < 2 * LEAST_PULSES:
        return f"the first {length} are only {bits:.0f} bits, too few to tell what they hold"
    level = 20 * math.log10(float(np.std(valid)) + 1e-30)
    rise = " or where the power rises" if len(excerpts) > 1 else ""
    return (
        f"no signal like DCMA's stands out in the first {length}{rise}, at a level of "
        f"{level:z.0f} dB from full scale; check the frequency, the gain and the sender"
    )


def _clipped(samples: Samples) -> float:
    """The share of samples with I or Q on a rail, if that is enough to matter."""
    parts = np.ascontiguousarray(scrubbed(samples)).view(np.float32).reshape(-1, 2)
    if parts.size == 0:
        return 0.0
    low, high = parts.min(), parts.max()
    share = float(np.mean(((parts == low) | (parts == high)).any(axis=1)))
    # A tone, or noise of a few steps, also keeps coming back to its extremes.
    rails = low < 0 < high and (
        0.98 < high <= 1 or len(set(np.rint(1000 * parts[:4096] / high).flat)) > 200
    )
    return share if rails and share > _CLIPPED_SHARE else 0.0


def _clipping(share: float) -> str:
    return f"{100 * share:.0f} % of the samples are clipped: record with a lower gain"
