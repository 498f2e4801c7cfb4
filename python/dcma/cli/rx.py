# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma rx: receive a file from a recording or a radio."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ..blocks.station import Station
from ..io.destination import Destination, check_distinct
from ..io.transfer.reassembly import Assembler
from . import options, quantities, radio_options, rx_plot, rx_radio, rx_recording, rx_results
from .rx_bits import bits_to
from .rx_source import Source
from .transfer_options import (
    chosen_codes,
    default_codes_for,
    output_path,
    several_chosen,
    status_apart,
)


@dataclass(frozen=True)
class _Job:
    """The samples, the codes to decode, and where those that are wanted go."""

    source: Source
    codes: tuple[int, ...]
    destinations: Mapping[int, Destination]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=output_path,
        required=True,
        metavar="FILE",
        help="the file, or - for stdout; for several codes, a folder for code3.bin and so on",
    )
    options.add(parser, *options.LINK, "--code", *options.USERS, "--json")
    options.add(parser, "--detector", "--antennas", "--threads")
    parser.add_argument(
        "--max-cfo",
        type=quantities.frequency,
        metavar="HZ",
        help="the largest carrier offset to search (default: 0.25 / swing)",
    )
    parser.add_argument(
        "--unframed", action="store_true", help="run the bare receiver: one byte for each bit"
    )
    options.add(parser, "--modulation")
    rx_plot.add(parser)
    rx_recording.add(parser)
    rx_radio.add(parser)


def run(args: Namespace) -> int:
    radio = radio_options.radio(args)
    rx_radio.check_usage(args, radio)
    rx_recording.check_usage(args)
    rx_plot.check_usage(args)
    _check_usage(args)
    with status_apart(args.output), ExitStack() as stack:
        if radio:
            source: Source = rx_radio.RadioSource(args, radio)
        else:
            source = rx_recording.RecordingSource(args, stack)
        job = _prepare(args, source, stack)
        receive = _receive_bits if args.unframed else _receive_files
        with rx_plot.plotted(args, source.listener.link, _station(args, job)) as station:
            return receive(args, job, station)


def _prepare(args: Namespace, source: Source, stack: ExitStack) -> _Job:
    wanted = chosen_codes(args) or source.codes or default_codes_for(args, 1)
    paths = _output_paths(args, wanted)
    check_distinct(source.files, paths.values())
    destinations = {code: stack.enter_context(Destination(p)) for code, p in paths.items()}
    # The joint receiver can cancel only the users that it knows of.
    codes = dict.fromkeys(wanted + source.codes if options.receiver(args).joint else wanted)
    return _Job(source, tuple(codes), destinations)


def _check_usage(args: Namespace) -> None:
    receiver = options.receiver(args)
    if args.unframed:
        receiver.check_unframed()
    if args.modulation == "ook" and not args.unframed:
        raise ValueError("--modulation ook goes with --unframed; packets need no --modulation")


def _output_paths(args: Namespace, codes: tuple[int, ...]) -> dict[int, Path]:
    if len(codes) == 1 and not several_chosen(args) and not args.output.is_dir():
        return {codes[0]: args.output}
    if args.output.exists() and not args.output.is_dir():
        raise ValueError(
            f"{args.output} is not a folder, which a set of codes needs; give another -o, or "
            "pick one with --code"
        )
    args.output.mkdir(parents=True, exist_ok=True)
    return {code: args.output / f"code{code}.bin" for code in codes}


def _station(args: Namespace, job: _Job) -> Station:
    link, receiver = job.source.listener.link, options.receiver(args)
    if args.unframed:
        return Station.for_bits(link, job.codes, receiver, options.modulation(args))
    return Station.for_packets(link, job.codes, receiver)


def _receive_files(args: Namespace, job: _Job, station: Station) -> int:
    assemblers = {code: Assembler(place) for code, place in job.destinations.items()}

    def packets() -> tuple[int, int | None]:
        drafts = [draft for each in assemblers.values() if (draft := each.best)]
        total = sum(draft.transfer.count for draft in drafts)
        return sum(draft.arrived.count for draft in drafts), total or None

    try:
        with job.source.watching("packets", packets) as tick:
            job.source.listener.receive_files(station, assemblers, tick)
    finally:
        complete = rx_results.conclude_files(assemblers, job.source, args.json)
    rx_results.note_far_carriers(job.source, station.receiver)
    job.source.note_mismatch()
    return 0 if complete else 1


def _receive_bits(args: Namespace, job: _Job, station: Station) -> int:
    with ExitStack() as stack:
        writers = {
            code: stack.enter_context(bits_to(to)) for code, to in job.destinations.items()
        }
        with job.source.watching("bits", lambda: (writers[job.codes[0]].count, None)) as tick:
            job.source.listener.receive_bits(station, writers, tick)
    counts = {code: writer.count for code, writer in writers.items()}
    rx_results.conclude_bits(counts, job.destinations, job.source, args.json)
    return 0
