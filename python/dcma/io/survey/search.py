# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries other ways to read a recording, and finds the one in which DCMA pulses appear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product

import numpy as np

from ...model.link import Link
from ..formats.samples import CF32, CS8, CU8, SC16, SampleFormat, Samples
from ..tuner import scrubbed
from .matching import Match, matches, simplest, wrapped
from .preambles import Preamble, find_preambles
from .pulse_train import Pulse, PulseTrain, find_train

_MOST_CHANNELS, _MOST_WANTED, _HIGHEST_ORDER = 8, 8, 31
_LEAST_FOCUS = 0.6
# With no preamble the pulse is the only evidence. It then has to fit closely, and at a
# DSBP at which few waveforms would.
_LEAST_PEAK, _LEAST_DSBP = 0.7, 8
_CERTAIN_SNR_DB = 13
_COST_OF_A_CHANGE = (0.35, 0.9)  # a factor on the peak, so that the simpler of two fits wins
_WORTH_OF_A_PREAMBLE = 1.3
_LONGEST_SAMPLE = 8.5  # bytes, which read singly make a period of their own
_EVIDENT = 4  # times the mean power of a waveform; the most that noise gives a square matrix
_TIE = 0.98
_OFFSET_DIGITS = 0.02  # of the bit rate


@dataclass(frozen=True)
class Reading:
    """Every choice that stands between a recording's bytes and its pulses."""

    format: SampleFormat
    channel: int
    sample_rate: float
    bandwidth: float
    swing: float
    bit_period: float
    family: str
    code: int
    mirrored: bool
    offset: float


@dataclass(frozen=True)
class Attempt:
    """How a recording was read.

    Args:
        codes: Those that were listened for; the reading has the first.
        antennas: How many channels were read, from the reading's on.
        channels: How many the recording has.
        reach: The carrier offset that the receiver takes up by itself, in Hz.
    """

    reading: Reading
    codes: Sequence[int]
    antennas: int
    channels: int
    reach: float

    def changes(self, reading: Reading) -> list[str]:
        """The names of the fields in which a reading is not what was tried."""
        tried = (
            replace(self.reading, code=reading.code)
            if reading.code in self.codes
            else self.reading
        )
        return [
            f.name for f in fields(tried) if getattr(tried, f.name) != getattr(reading, f.name)
        ]

    def samples(self, excerpt: bytes, reading: Reading) -> Samples:
        """An excerpt's samples, in a reading's format and channel."""
        return reading.format.decode(excerpt)[reading.channel :: self.channels]


@dataclass(frozen=True)
class Candidate:
    """A pulse train.

    Args:
        seen_with: The format and the channel in which it appears.
        period: In samples.
        readings: Those that compress its pulse, the simplest first. Without a preamble, a
            mirrored code and its negative may both do so.
        merit: The share of the energy that the first explains.
    """

    seen_with: Reading
    period: float
    preamble: Preamble | None
    readings: Sequence[Reading]
    merit: float


def search(excerpts: Sequence[bytes], attempt: Attempt) -> Candidate | None:
    """The pulse train that is best explained, if there is any."""
    candidates = []
    for candidate in _candidates(excerpts, attempt):
        candidates.append(candidate)
        clear = candidate.preamble and candidate.preamble.snr_db > _CERTAIN_SNR_DB
        if clear and candidate.readings and candidate.seen_with == attempt.reading:
            break
    return max(candidates, key=lambda s: (bool(s.readings), s.merit), default=None)


def _candidates(excerpts: Sequence[bytes], attempt: Attempt) -> Iterator[Candidate]:
    given = attempt.reading
    others = [] if given.format.real else [CF32, SC16, CS8, CU8]
    views = [replace(given, format=each) for each in (given.format, *others)]
    views += [replace(given, channel=n) for n in range(min(attempt.channels, _MOST_CHANNELS))]
    for view, excerpt in product(dict.fromkeys(views), excerpts):
        if candidate := _look(scrubbed(attempt.samples(excerpt, view)), view, attempt):
            yield candidate


def _look(samples: Samples, view: Reading, attempt: Attempt) -> Candidate | None:
    # Of a real signal's two images, keep the one on the offset's side.
    side = int(np.sign(wrapped(view.offset, view.sample_rate))) if view.format.real else 0
    if (train := find_train(samples, side)) is None:
        return None
    # Bytes that are cut wrongly repeat all by themselves, so another format has to show more.
    as_given = view.format == attempt.reading.format
    if not (as_given or train.keyed and train.period > _LONGEST_SAMPLE):
        return None
    preambles = find_preambles(train, attempt.codes[:_MOST_WANTED])
    if not (preambles or train.keyed):
        return None
    for preamble in preambles:
        fits = _fits(train, [train.pulse, preamble.pulse], [preamble.code], view, attempt)
        candidate = _candidate(train, view, preamble, fits, attempt)
        if candidate.readings or preamble is preambles[-1]:
            return candidate
    fits = _fits(train, [train.pulse], _likely_codes(attempt), view, attempt)
    close = {
        r: m for r, m in fits.items() if m.peak > _LEAST_PEAK and _dispersion(r) >= _LEAST_DSBP
    }
    # A faint train that nothing explains may well have a false period.
    evident = as_given and train.share * train.period > _EVIDENT
    return _candidate(train, view, None, close, attempt) if close or evident else None


def _fits(
    train: PulseTrain, pulses: list[Pulse], codes: list[int], view: Reading, attempt: Attempt
) -> dict[Reading, Match]:
    """Readings of the pulses, each with its best match."""
    link = Link(view.bandwidth, view.swing, None, view.bit_period, view.family)
    expected = -view.offset if view.format.real and view.mirrored else view.offset
    found = (
        m
        for p in pulses
        for m in matches(p, train.period, codes, view.sample_rate, link, expected)
    )
    return {_reading(m, view, attempt): m for m in sorted(found, key=lambda m: m.peak)}


def _candidate(
    train: PulseTrain,
    view: Reading,
    preamble: Preamble | None,
    fits: dict[Reading, Match],
    attempt: Attempt,
) -> Candidate:
    # Among echoes no peak is high, and a wrong reading may beat the right one by chance.
    cost = np.clip(max((m.peak for m in fits.values()), default=0) ** 2, *_COST_OF_A_CHANGE)
    merits = {r: m.peak * cost ** len(attempt.changes(r)) for r, m in fits.items()}
    best, *others = sorted(merits, key=merits.__getitem__, reverse=True) or [view]
    worth = train.share * (_WORTH_OF_A_PREAMBLE if preamble else 1)
    if not fits or fits[best].focus < _LEAST_FOCUS:
        return Candidate(view, train.period, preamble, [], worth)
    twins = [
        r for r in others if r.code == -best.code and fits[r].peak > _TIE * fits[best].peak
    ]
    return Candidate(view, train.period, preamble, [best, *twins[:1]], worth * fits[best].peak)


def _likely_codes(attempt: Attempt) -> list[int]:
    """Orders from about half the DSBP hardly disperse, so any plain pulse would fit them."""
    highest = min(int(attempt.reading.bandwidth * attempt.reading.swing / 2), _HIGHEST_ORDER)
    low = (sign * order for order in range(1, highest + 1) for sign in (1, -1))
    return list(dict.fromkeys([*attempt.codes[:_MOST_WANTED], *low]))


def _reading(match: Match, view: Reading, attempt: Attempt) -> Reading:
    """A match as a reading, which keeps what was given wherever that will do."""
    given, link, offset = attempt.reading, match.link, match.offset
    if view.format.real:
        image = -offset if match.mirrored else offset
        offset = given.offset + wrapped(image - given.offset, match.rate)
    if abs(offset - given.offset) <= attempt.reach:
        offset = given.offset
    else:
        offset = simplest(offset, _OFFSET_DIGITS * link.bit_rate)
    heard = 0 <= view.channel - given.channel < attempt.antennas
    return Reading(
        view.format,
        given.channel if heard else view.channel,
        match.rate,
        link.bandwidth,
        link.swing,
        link.bit_period,
        link.family,
        match.code,
        match.mirrored,
        offset,
    )


def _dispersion(reading: Reading) -> float:
    """The DSBP, or as much of it as one bit period shows."""
    return reading.bandwidth * min(reading.swing, reading.bit_period / 2)
