# SPDX-License-Identifier: GPL-3.0-or-later
"""How many users the joint receiver carries, blind, at equal powers.

Each figure is over consecutive seeds from 0, with the mean and the worst seed. The options
replace a run's own settings.
"""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np
import packet_crowd
from gnuradio import dcma
from gnuradio.dcma.cli import options, quantities
from gnuradio.dcma.cli.output import note, print_json, print_table
from gnuradio.dcma.model.checks import check_choice, check_count
from gnuradio.dcma.study.rooms import NamedRoom
from gnuradio.dcma.study.simulation import random_data
from gnuradio.dcma.study.sweep import trials, workers
from gnuradio.dcma.study.sweep.settings import Method, Point
from known_channel import combined_gain, reference_errors
from scipy.optimize import brentq
from scipy.special import ndtr

CLOCK_PPM, CARRIER_OFFSET = 20, 0.1  # the latter times 1/swing
WANTED_SHARE = 0.95
SEARCHED_SNRS_DB = np.arange(4, 20.1, 0.25)
FADES_PER_SEED = 100

Row = dict[str, float]


class Trials:
    """Calls a function for each seed, on the sweep's workers."""

    def __init__(self, pool: workers.Workers, args: Namespace) -> None:
        self._pool, self.args = pool, args

    def each(self, function: Callable, point: Point, size: int, repeats: int = 1) -> np.ndarray:
        seeds = range(self.args.seeds * repeats)
        futures = [self._pool.submit(function, point, size, seed) for seed in seeds]
        return np.array([future.result() for future in futures])


def blind_rate(point: Point, bits: int, seed: int) -> float:
    """A user who is not acquired gives zeros, of which half are wrong."""
    return trials.run_trials(point, Method("joint", "random", bits, seed), 0, 1).ber


def reference_rate(point: Point, bits: int, seed: int) -> float:
    scenario = trials.draw_scenario(point, Method("joint", "random", bits, seed), 0)
    data = random_data(point.users, bits, scenario.seed)
    return reference_errors(scenario, data) / data.size


def fade(point: Point, bits: int, seed: int) -> float:
    scenario = trials.draw_scenario(point, Method("joint", "random", bits, seed), 0)
    return combined_gain(scenario, bits)


def error_rates(point: Point, run: Trials) -> Row:
    row = {}
    receivers = {"ber": blind_rate, "reference_ber": reference_rate}
    if run.args.reference_only:
        del receivers["ber"]
    for name, function in receivers.items():
        rates = run.each(function, point, run.args.bits)
        row |= {name: rates.mean(), f"worst_{name}": rates.max()}
    return row


def diversity(point: Point, run: Trials) -> Row:
    """The loss is the fall in SNR at which ideal combining errs as often, in the same fades."""
    measured = run.each(blind_rate, point, run.args.bits, FADES_PER_SEED).mean()
    snrs = run.each(fade, point, run.args.bits, FADES_PER_SEED) * 10 ** (point.snr_db / 10)

    def ideal(loss_db: float) -> float:
        return ndtr(-np.sqrt(snrs * 10 ** (-loss_db / 10)) / 2).mean()

    found = ideal(-20) < measured < ideal(60)
    loss = brentq(lambda db: ideal(db) - measured, -20, 60) if found else math.nan
    return {"ber": measured, "mrc_ber": ideal(0), "loss_db": loss}


def delivery(point: Point, run: Trials) -> Row:
    shares, wrong, on_air = run.each(packet_crowd.deliver, point, run.args.packets).T
    efficiency = packet_crowd.efficiency(point.link, on_air.mean())
    return {
        "delivered": shares.mean(),
        "worst_delivered": shares.min(),
        "wrong": int(wrong.sum()),
        "on_air": on_air.mean(),
        "bits_per_hertz": efficiency,
        "ebn0_db": packet_crowd.ebn0_db(point.link, point.snr_db),
        "shannon_db": packet_crowd.shannon_db(efficiency, point.antennas),
    }


def least_ebn0(point: Point, run: Trials) -> Row:
    """By bisection. If even the highest SNR fails, its row is given, with no Eb/N0."""

    def at(index: int) -> Row:
        snr_db = float(SEARCHED_SNRS_DB[index])
        row = {"snr_db": snr_db} | delivery(replace(point, snr_db=snr_db), run)
        note(f"  SNR {snr_db:g} dB: {row['delivered']:.3f} delivered")
        return row

    fails, passes = -1, len(SEARCHED_SNRS_DB) - 1
    if (best := at(passes))["delivered"] < WANTED_SHARE:
        return best | {"ebn0_db": math.nan}
    while passes - fails > 1:
        middle = (fails + passes) // 2
        if (row := at(middle))["delivered"] >= WANTED_SHARE:
            passes, best = middle, row
        else:
            fails = middle
    return best


@dataclass(frozen=True)
class Run:
    """With offsets, each user has its own, within ±20 ppm and ±0.1 / swing."""

    measure: Callable[[Point, Trials], Row]
    users: tuple[int, ...]
    family: str = "random"
    snr: float = 20
    multipath: str = "los"
    delay_spread: float | None = None
    antennas: int = 1
    offsets: bool = False
    doppler: float = 0
    fading: bool = False

    def points(self, link: dcma.Link) -> list[Point]:
        room = dcma.Room(self.multipath, self.delay_spread, self.doppler, self.fading)
        return [
            Point(
                replace(link, family=self.family),
                dcma.default_codes(users),
                self.snr,
                room=NamedRoom(self.multipath, room),
                antennas=self.antennas,
                clock_ppm=self.offsets * CLOCK_PPM,
                carrier_offset=self.offsets * CARRIER_OFFSET / link.swing,
            )
            for users in self.users
        ]


_ROOM = Run(error_rates, (48, 100, 200, 300), multipath="tdl-a", offsets=True)
RUNS = {
    "los": Run(error_rates, (350, 400, 450, 500)),
    "chebyshev": Run(error_rates, (200,), "chebyshev"),
    "room": _ROOM,
    "two-antennas": replace(_ROOM, users=(300, 400, 500, 600), antennas=2),
    "diversity": Run(diversity, (1,), "random", 20, "tdl-a", 0, antennas=2, fading=True),
    "packets": Run(delivery, (200,), snr=14),
    "doppler": replace(_ROOM, measure=delivery, users=(24,), snr=30, doppler=20, fading=True),
    "ebn0": Run(least_ebn0, (50, 100, 200, 300)),
}


def configure(parser: ArgumentParser) -> None:
    add, count = parser.add_argument, {"type": quantities.integer, "metavar": "N"}
    add("runs", nargs="*", metavar="RUN", help=f"of {', '.join(RUNS)} (default: all)")
    options.add(parser, *options.LINK, "--json")
    add("--users", type=quantities.integers, metavar="N,N", help="the crowds to try")
    add("--snr", type=quantities.decibels, metavar="DB", help="at each antenna")
    add("--multipath", metavar="ROOM", help="los, tdl-a to tdl-e, or a file")
    add("--delay-spread", type=quantities.duration, metavar="S", help="of a TDL profile")
    add("--antennas", **count, help="up to 8")
    add("--offsets", type=int, choices=(0, 1), help="within ±20 ppm and ±0.1 / swing")
    add("--seeds", **count, default=10, help="default: 10")
    add("--bits", **count, default=1000, help="per user and seed (default: 1000)")
    add("--packets", **count, default=3, help="per sender and seed (default: 3)")
    add("--workers", **count, help="default: one per core")
    add("--reference-only", action="store_true", help="skip the receiver in the runs of bits")


def run(args: Namespace) -> None:
    check_count("seeds", args.seeds, 1, 10**6)
    check_count("packets", args.packets, 1, 6)
    given = {f.name: v for f in fields(Run) if (v := getattr(args, f.name, None)) is not None}
    runs = {n: replace(RUNS[check_choice("run", n, RUNS)], **given) for n in args.runs or RUNS}
    points = {name: each.points(options.link(args)) for name, each in runs.items()}
    most = max(trials.buffers(point, "joint") for some in points.values() for point in some)
    results: dict[str, list[Row]] = {name: [] for name in runs}
    with workers.local(args.workers, max(most, packet_crowd.BUFFERS)) as pool:
        for name, rows in results.items():
            for point in points[name]:
                note(f"{name}: {point.users} users")
                row = runs[name].measure(point, Trials(pool, args))
                rows.append({"users": point.users, "snr_db": point.snr_db} | row)
            if not args.json:
                print(f"\n{name}")
                print_table(list(rows[0]), (list(row.values()) for row in rows))
    if args.json:
        print_json(results)
