# SPDX-License-Identifier: GPL-3.0-or-later
"""The joint receiver against fft_filter's kernel, against its limit, and against itself.

The default link at SNR 20 dB, with clocks within ±20 ppm and offset × swing within ±0.1.
Acquisition is timed, and construction is not. A key that ends in _cost is a ratio of CPU
times, so less is better.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import numpy_air
import timed_kernels as timed
from contest import check, race, ratio
from crowd import errors
from gnuradio import dcma
from gnuradio.dcma.model.taps import pulse_template
from kernel_race import filtering
from signals import DECODER, LINK, PERIOD, Samples, noise, train

TARGETS = {
    "joint_8": 0.4,
    "joint_48": 0.08,
    "joint_100": 0.02,
    "joint_24_room": 0.08,
    "joint_two_threads": 1.6,
}
SNR_DB, BITS, CROWDED_BITS = 20, 4000, 500
MAX_ERROR_RATE = 1e-3
LIMIT_WINDOWS = 100


@dataclass(frozen=True)
class Band:
    """Samples, and how many of the default codes to listen for."""

    samples: Samples
    codes: int
    sent: list  # the bits that must come out, from the first code on


def bands(
    counts: list[int], bits: int, room: Callable = numpy_air.line_of_sight
) -> Iterator[Band]:
    """A band for each count of users, which holds the users of the one before."""
    rng, samples = np.random.default_rng(0), noise((bits + 8) * PERIOD, SNR_DB)
    sent: list = []
    for count in counts:
        codes = dcma.default_codes(count)[len(sent) :]
        users = [numpy_air.random_user(rng, LINK, code, bits, room) for code in codes]
        samples = samples + numpy_air.receive(LINK, users, length=len(samples))[0]
        sent = sent + [user.pattern for user in users]
        yield Band(samples, count, sent)


def pulses(band: Band) -> list[Samples]:
    return [pulse_template(LINK, code) for code in dcma.default_codes(band.codes)]


def detect(band: Band, threads: int = 1) -> tuple[float, float, list]:
    """The CPU seconds of one thread, the wall clock's, and the bits, which are checked."""
    cpu, wall, heard = timed.joint(
        pulses(band), PERIOD, LINK.oversampling, threads, band.samples
    )
    wrong = sum(map(errors, band.sent, heard))
    allowed = MAX_ERROR_RATE * sum(map(len, band.sent))
    check(wrong <= allowed, f"the joint receiver with {band.codes} codes: {wrong} errors")
    return cpu, wall, heard


def cpu_rate(band: Band) -> float:
    return len(band.samples) / detect(band)[0]


def wall_rate(band: Band, threads: int, outputs: list) -> float:
    _, wall, heard = detect(band, threads)
    outputs.append(heard)
    check(heard == outputs[0], f"the joint receiver on {threads} threads")
    return len(band.samples) / wall


def side_by_side(band: Band) -> float:
    """Two receivers that share nothing show what the machine's second core can add."""
    run = partial(timed.joint, pulses(band), PERIOD, LINK.oversampling, 1)
    with ThreadPoolExecutor(2) as pool:
        walls = [wall for _, wall, _ in pool.map(run, [band.samples] * 2)]
    return sum(len(band.samples) / wall for wall in walls)


def limit(band: Band) -> float:
    lengths = [len(pulse) for pulse in pulses(band)]
    rate, energy = timed.joint_limit(lengths, PERIOD, LINK.oversampling, LIMIT_WINDOWS)
    check(abs(energy - 1) < 0.05, "the joint receiver's loops")
    return rate


def measure(rounds: int) -> dict[str, dict]:
    loads = {f"joint_{band.codes}": band for band in bands([8, 48, 100], BITS)}
    (loads["joint_24_room"],) = bands([24], BITS, numpy_air.tdl("tdl-a", 50e-9))
    full, overloaded = bands([200, 400], CROWDED_BITS)
    others = {
        "8 of 256 codes": replace(loads["joint_8"], codes=256),
        "200 users": full,
        "noise, 200 codes": Band(noise(len(full.samples)), full.codes, []),
        "400 users": replace(overloaded, sent=[]),
    }
    limits = {f"{name}_limit": partial(limit, band) for name, band in loads.items()}
    outputs: list = []

    fft = "fft_filter kernel"
    rates = race(
        {
            fft: partial(filtering, timed.fft_filter, DECODER, train(), 500),
            **{name: partial(cpu_rate, band) for name, band in (loads | others).items()},
            **limits,
            "one thread": partial(wall_rate, loads["joint_48"], 1, outputs),
            "two threads": partial(wall_rate, loads["joint_48"], 2, outputs),
            "two receivers": partial(side_by_side, loads["joint_48"]),
        },
        rounds,
    )
    return {name: ratio(rates, name, fft) for name in (*loads, *limits)} | {
        "joint_two_threads": ratio(rates, "two threads", "one thread"),
        "joint_two_threads_limit": ratio(rates, "two receivers", "one thread"),
        "joint_listening_cost": ratio(rates, "joint_8", "8 of 256 codes"),
        "joint_noise_cost": ratio(rates, "200 users", "noise, 200 codes"),
        "joint_overload_cost": ratio(rates, "200 users", "400 users"),
    }
