# SPDX-License-Identifier: GPL-3.0-or-later
"""One user through rooms, interference and fading, at DSBP 100, on seeds from 0."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

import impairments
import numpy as np
import numpy_air
import room_trials
from gnuradio import dcma
from gnuradio.dcma.cli import quantities
from gnuradio.dcma.cli.output import note, print_json, print_table
from gnuradio.dcma.model.receiver import DETECTORS

LINKS = {mhz: dcma.Link(mhz * 1e6, 100e-6 / mhz) for mhz in (10, 50)}
FADING_SNRS_DB = range(8, 15)
PARTS = ("rooms", "impairments", "fading", "noise")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "measured", nargs="*", type=Path, help=".npz files of h[snapshot, antenna, tone] and f"
    )
    parser.add_argument("--detector", choices=DETECTORS, default="envelope")
    parser.add_argument("--links", type=quantities.integer, default=200, help="default: 200")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--wifi", type=Path, metavar="F.cs16", help="a recording, in place of synthetic OFDM"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def all_rooms(measured: list[Path]) -> Iterator[tuple[str, int, Callable]]:
    """Each room's name, its bandwidth in MHz, and the room."""
    yield "line of sight", 10, numpy_air.line_of_sight
    for apart in (0.5, 2, 8.5, 20):
        yield f"two equal paths, {apart:g} / bandwidth apart", 10, numpy_air.two_paths(apart)
    for mhz, link in LINKS.items():
        for profile in "abcde":
            yield f"TDL-{profile.upper()}, 50 ns", mhz, numpy_air.tdl(f"tdl-{profile}", 50e-9)
        for path in measured:
            if np.ptp(np.load(path)["f"]) >= link.bandwidth:
                yield path.stem, mhz, numpy_air.measured(path)


def rooms(args: Namespace) -> Iterator[dict]:
    for name, mhz, room in all_rooms(args.measured):
        link, seeds = LINKS[mhz], range(args.links)
        wrong = [room_trials.bit_trial(link, room, 20, seed, args.detector) for seed in seeds]
        arrived = [room_trials.packet_trial(link, room, 12, s, args.detector) for s in seeds]
        yield {
            "room": name,
            "MHz": mhz,
            "links over 0.5 % at 20 dB": sum(int(share > 0.005) for share in wrong),
            "worst link": float(max(wrong)),
            "packets at 12 dB": sum(arrived),
        }


def impaired(args: Namespace) -> Iterator[dict]:
    conditions = {
        "two tones at +40 dB": lambda rng, link, x: x + impairments.tones(rng, link, len(x)),
        "Wi-Fi bursts at +35 dB": lambda rng, link, x: (
            x + impairments.bursts(rng, link, len(x), recording=args.wifi)
        ),
        "1 kHz of phase noise": impairments.with_phase_noise,
        "8 bits, image at -30 dBc": lambda rng, link, x: impairments.digitised(x),
    }
    places = {"line of sight": numpy_air.line_of_sight, "TDL-A": numpy_air.tdl("tdl-a", 50e-9)}
    for name, impair in conditions.items():
        yield {"packets at 20 dB under": name} | {
            place: sum(
                room_trials.packet_trial(LINKS[10], room, 20, seed, args.detector, impair)
                for seed in range(args.links)
            )
            for place, room in places.items()
        }


def fading(args: Namespace) -> Iterator[dict]:
    for snr_db in FADING_SNRS_DB:
        trials = [
            room_trials.diversity_trial(LINKS[10], snr_db, seed, args.detector)
            for seed in range(args.links)
        ]
        ours, bound = np.sum(trials, axis=0).tolist()
        yield {"mean SNR, dB": snr_db, "two antennas": ours, "maximal-ratio bound": bound}


def noise(args: Namespace) -> Iterator[dict]:
    """Five million samples a link, of noise, tones, bursts and another code's pulses."""
    link, length, packets = LINKS[10], 5_000_000, 0
    for seed in range(args.links):
        rng = np.random.default_rng(seed)
        other = numpy_air.random_user(rng, link, -3, int(length / link.samples_per_bit))
        samples = numpy_air.receive(link, [other], 20, rng, length)
        samples += impairments.tones(rng, link, length)
        samples += impairments.bursts(rng, link, length, recording=args.wifi)
        packets += len(room_trials.heard_packets(link, samples, args.detector)[0])
    yield {"samples with no packet sent": args.links * length, "packets": packets}


def run(args: Namespace) -> None:
    measures = dict(zip(PARTS, (rooms, impaired, fading, noise), strict=True))
    results = {}
    for part in args.only:
        note(f"{part}, {args.links} links a row")
        rows = results[part] = list(measures[part](args))
        if not args.json:
            print_table(tuple(rows[0]), (tuple(row.values()) for row in rows))
    if args.json:
        print_json(results)
