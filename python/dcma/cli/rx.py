# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma rx: receive a file from a recording or a USRP."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import JobError
from ..io.destination import Destination, check_distinct
from ..io.radio import Radio
from ..io.reassembly import Assembler
from ..io.receiving import Listener, bit_receivers, packet_receivers
from ..io.recording import Recording, open_recording
from ..model.checks import check_range
from . import options, quantities, radio_options, rx_results
from .output import note
from .progress import progress
from .transfer_options import chosen_codes, default_codes_for, recorded_link, several_chosen


@dataclass(frozen=True)
class _Job:
    """The samples, the codes to decode, and where those that are wanted go."""

    listener: Listener
    recording: Recording | None
    codes: tuple[int, ...]
    destinations: Mapping[int, Destination]


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "recording", nargs="?", type=Path, metavar="REC", help="SigMF, .cf32 or .sc16"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="the file or, for several codes, a folder for code3.bin and so on",
    )
    options.add(parser, *options.LINK, "--code", *options.USERS, "--detector", "--json")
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
    parser.add_argument(
        "--channel",
        type=quantities.integer,
        default=0,
        metavar="N",
        help="which of a recording's channels (default: 0)",
    )
    parser.add_argument(
        "--timeout",
        type=quantities.duration,
        metavar="S",
        help="stop a radio after this long with no packet (default: once a sender has gone)",
    )
    radio_options.add(parser, "rx")


def run(args: Namespace) -> int:
    radio = radio_options.radio(args)
    _check_usage(args, radio)
    with ExitStack() as stack:
        recording = None if radio else stack.enter_context(open_recording(args.recording))
        recorded = recording.about.codes if recording else ()
        wanted = chosen_codes(args) or recorded or default_codes_for(args, 1)
        # The joint receiver can cancel only the users that it knows of.
        others = recorded if args.detector == "joint" else ()
        listener = _play(args, recording) if recording else _listen(args, radio)
        paths = _output_paths(args, wanted)
        check_distinct(recording.files if recording else [], paths.values())
        destinations = {code: stack.enter_context(Destination(p)) for code, p in paths.items()}
        job = _Job(listener, recording, tuple(dict.fromkeys(wanted + others)), destinations)
        return _receive_bits(args, job) if args.unframed else _receive_files(args, job)


def _check_usage(args: Namespace, radio: Radio | None) -> None:
    if (radio is None) == (args.recording is None):
        raise ValueError("give either a recording, or --usrp ARGS for a radio")
    if args.max_cfo is not None and (args.unframed or args.detector == "joint"):
        raise ValueError("--max-cfo goes with neither --unframed nor --detector joint")
    if args.modulation == "ook" and not args.unframed:
        raise ValueError("packets are always DOOK; --modulation ook goes with --unframed")
    if radio and args.channel:
        raise ValueError("--channel goes with a recording; a radio receives on channel 0")
    if args.timeout is not None:
        if radio is None:
            raise ValueError("--timeout goes with --usrp; a recording is read to its end")
        check_range("timeout", args.timeout, 1e-3, 1e9, "s")


def _play(args: Namespace, recording: Recording) -> Listener:
    return Listener(recorded_link(args, recording), recording.chunks(args.channel))


def _listen(args: Namespace, radio: Any) -> Listener:
    from ..io import usrp  # a recording should not need UHD

    link = options.link(args)
    source = usrp.source(radio, link)
    radio_options.note_tuning("listening", radio, link, source.link)
    return Listener(source.link, source, args.timeout)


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


def _receive_files(args: Namespace, job: _Job) -> int:
    receivers = packet_receivers(job.listener.link, job.codes, args.detector, args.max_cfo)
    assemblers = {code: Assembler(place) for code, place in job.destinations.items()}

    def packets() -> tuple[int, int | None]:
        drafts = [draft for each in assemblers.values() if (draft := each.best)]
        total = sum(draft.transfer.count for draft in drafts)
        return sum(draft.arrived.count for draft in drafts), total or None

    unit, measure = _measure(job, "packets", packets)
    try:
        with progress(unit) as show:
            job.listener.receive_files(receivers, assemblers, lambda: show(*measure()))
    finally:
        complete = rx_results.conclude_files(assemblers, job.listener, job.recording, args.json)
    return 0 if complete else 1


def _receive_bits(args: Namespace, job: _Job) -> int:
    link, modulation = job.listener.link, options.modulation(args)
    outputs = bit_receivers(link, job.codes, args.detector, modulation)
    scratches = {code: place.scratch("bits") for code, place in job.destinations.items()}
    try:
        with ExitStack() as stack:
            stack.enter_context(next(iter(job.destinations.values())).blamed())
            files = {code: stack.enter_context(p.open("wb")) for code, p in scratches.items()}
            unit, measure = _measure(job, "bits", lambda: (files[job.codes[0]].tell(), None))
            show = stack.enter_context(progress(unit))
            job.listener.receive_bits(outputs, files, lambda: show(*measure()))
    except (KeyboardInterrupt, OSError, JobError):
        for code, scratch in scratches.items():
            if scratch.exists() and scratch.stat().st_size:
                note(f"the bits so far are in {job.destinations[code].keep_partial(scratch)}")
        raise
    rx_results.conclude_bits(
        scratches, job.destinations, job.listener, job.recording, args.json
    )
    return 0


Measure = Callable[[], tuple[int, int | None]]


def _measure(job: _Job, unit: str, of_radio: Measure) -> tuple[str, Measure]:
    """What progress counts: a recording's samples, or what a radio has brought."""
    if (recording := job.recording) is None:
        return unit, of_radio
    return "samples", lambda: (job.listener.position, recording.length)
