# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma rx: receive a file from a recording or a USRP."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import JobError
from ..io.destination import Destination, check_distinct
from ..io.formats.recording import Recording, open_recording
from ..io.radio.settings import Radio
from ..io.transfer.reassembly import Assembler
from ..io.transfer.receiving import Listener, Tick, bit_receivers, packet_receivers
from ..model.checks import check_range
from . import options, quantities, radio_options, rx_results
from .output import note
from .progress import progress
from .transfer_options import chosen_codes, default_codes_for, recorded_link, several_chosen


@dataclass(frozen=True)
class _Job:
    """The samples, the codes to decode, and where those that are wanted go."""

    listener: Listener
    source: Recording | Radio
    codes: tuple[int, ...]
    destinations: Mapping[int, Destination]

    @property
    def recording(self) -> Recording | None:
        return self.source if isinstance(self.source, Recording) else None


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
        job = _prepare(
            args, radio or stack.enter_context(open_recording(args.recording)), stack
        )
        return _receive_bits(args, job) if args.unframed else _receive_files(args, job)


def _prepare(args: Namespace, source: Recording | Radio, stack: ExitStack) -> _Job:
    if isinstance(source, Recording):
        listener = Listener(recorded_link(args, source), source.chunks(args.channel))
        recorded, inputs = source.about.codes, source.files
    else:
        listener, recorded, inputs = _listen(args, source), (), []
    wanted = chosen_codes(args) or recorded or default_codes_for(args, 1)
    paths = _output_paths(args, wanted)
    check_distinct(inputs, paths.values())
    destinations = {code: stack.enter_context(Destination(p)) for code, p in paths.items()}
    # The joint receiver can cancel only the users that it knows of.
    codes = dict.fromkeys(wanted + recorded if args.detector == "joint" else wanted)
    return _Job(listener, source, tuple(codes), destinations)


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


def _listen(args: Namespace, radio: Radio) -> Listener:
    from ..io.radio import usrp  # a recording should not need UHD

    source = usrp.source(radio, options.link(args))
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

    try:
        with _watching(args, job, "packets", packets) as tick:
            job.listener.receive_files(receivers, assemblers, tick)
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
            with _watching(
                args, job, "bits", lambda: (files[job.codes[0]].tell(), None)
            ) as tick:
                job.listener.receive_bits(outputs, files, tick)
    except (KeyboardInterrupt, OSError, JobError):
        for code, scratch in scratches.items():
            if scratch.exists() and scratch.stat().st_size:
                note(f"the bits so far are in {job.destinations[code].keep_partial(scratch)}")
        raise
    rx_results.conclude_bits(
        scratches, job.destinations, job.listener, job.recording, args.json
    )
    return 0


@contextmanager
def _watching(
    args: Namespace, job: _Job, unit: str, brought: Callable[[], tuple[int, int | None]]
) -> Iterator[Tick]:
    """Show progress through a recording's samples, or in what a radio has brought."""
    source = job.source
    if isinstance(source, Recording):
        with progress("samples") as show:
            yield lambda: show(job.listener.position, source.length)
    else:
        radio_options.note_tuning("listening", source, options.link(args), job.listener.link)
        with progress(unit) as show:
            yield lambda: show(*brought())
