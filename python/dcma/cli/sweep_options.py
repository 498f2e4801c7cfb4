# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of dcma sweep, and the sweep that they describe."""

import math
from argparse import ArgumentParser, Namespace
from itertools import product

from ..model.checks import check_count
from ..study.sweep.runner import Sweep
from ..study.sweep.settings import INTERFERERS, MAX_POINTS, Method, Point
from ..study.sweep.tally import Limits, Tally
from . import options, quantities, ranges, room_options

_SWEPT = {
    "--users": (ranges.values_of(quantities.integer, 1), "N", "such as 4,8,12 or 2:16:2"),
    "--snr": (ranges.values_of(quantities.decibels, 1), "DB", "such as 10:24:2,inf"),
    "--swing": (ranges.values_of(quantities.duration), "S", "such as 5us,10us"),
    "--bandwidth": (ranges.values_of(quantities.frequency), "HZ", "such as 5MHz:20MHz:5MHz"),
    "--antennas": (ranges.values_of(quantities.integer, 1), "N", "of the joint receiver"),
    "--alpha2": (ranges.power_ranges, "P", "interferer power; 0.06:0.14 is drawn uniformly"),
}
_COUNTS = {
    "--errors": "end a point at this many independent errors (default: 500, for ±9 %%)",
    "--max-geometries": "or else at this many geometries (default: 100000; flowgraph: 10)",
    "--bits": "bits per user and geometry (default: 16; random: 128; flowgraph: 1000)",
}


def configure(parser: ArgumentParser) -> None:
    swept = parser.add_argument_group("swept: values and FIRST:LAST:STEP ranges, with commas")
    for flag, (reader, metavar, text) in _SWEPT.items():
        swept.add_argument(flag, type=reader, metavar=metavar, help=text)
    fixed = [flag for flag in (*options.LINK, *options.USERS) if flag not in _SWEPT]
    options.add(parser, *fixed, "--detector", "--seed", "--json")
    room_options.add(parser, swept=True)
    parser.add_argument(
        "--carrier-offset",
        type=quantities.frequency,
        default=0.0,
        metavar="HZ",
        help="each user's own is uniform within ± this (default: 0)",
    )
    parser.add_argument(
        "--clock-ppm",
        type=quantities.number,
        default=0.0,
        metavar="PPM",
        help="each user's clock offset is uniform within ± this (default: 0)",
    )
    parser.epilog = "The joint detector, a room and offsets run real blocks in a flowgraph."
    parser.add_argument(
        "--modulation", choices=["ook"], help="DOOK's pulses err as often as OOK's bits"
    )
    parser.add_argument(
        "--interferers",
        choices=INTERFERERS,
        help="what they send (default: ones; flowgraph: random)",
    )
    for flag, text in _COUNTS.items():
        parser.add_argument(flag, type=quantities.integer, metavar="N", help=text)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        type=quantities.integer,
        metavar="N",
        help="processes (default: one per core)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def sweep(args: Namespace) -> Sweep:
    """Every combination of the swept values, with nothing counted yet."""
    points = _points(args)
    real = any(point.in_flowgraph(args.detector) for point in points)
    interferers = args.interferers or ("random" if real else "ones")
    bits = 1000 if real else {"ones": 16, "random": 128}[interferers]
    method = Method(args.detector, interferers, _given(args.bits, bits), args.seed)
    limits = Limits(
        _given(args.errors, Limits.errors),
        _given(args.max_geometries, 10 if real else Limits.geometries),
    )
    if real:
        from ..study.simulation import check_size  # only a flowgraph needs GNU Radio

        for point in points:
            check_size(point.link, point.receiver(args.detector), point.users, method.bits)
    return Sweep(method, limits, dict.fromkeys(points, Tally()))


def _points(args: Namespace) -> list[Point]:
    axes = (
        [room_options.room(args.multipath, spread) for spread in args.delay_spread or [None]],
        args.antennas or [1],
        args.bandwidth or [None],
        args.swing or [None],
        args.alpha2 or [(1.0, 1.0)],
        args.users or [None],
        args.snr or [math.inf],
    )
    check_count("number of points", math.prod(map(len, axes)), 1, MAX_POINTS)
    points, offsets = [], (args.clock_ppm, args.carrier_offset)
    for room, antennas, bandwidth, swing, alpha2, users, snr_db in product(*axes):
        one = Namespace(**vars(args) | {"bandwidth": bandwidth, "swing": swing, "users": users})
        link, codes = options.link(one), options.codes(one)
        points.append(Point(link, codes, snr_db, alpha2, room, antennas, *offsets))
    return points


def _given(value: int | None, default: int) -> int:
    return default if value is None else value
