# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma tx: send a file to a recording or a radio."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..io.destination import check_distinct
from ..io.formats import recorder
from ..io.pipes import is_stream
from ..io.transfer import pieces
from ..io.transfer.sending import Transmission, send_to_recording
from ..model.link import Link
from . import options, quantities, radio_options, tx_radio
from .output import note, print_json
from .progress import progress
from .transfer_options import (
    chosen_codes,
    default_codes_for,
    input_path,
    output_path,
    sample_format,
    status_apart,
)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=input_path,
        metavar="FILE",
        help="one for each code, or one for all; - is stdin",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=output_path,
        metavar="REC",
        help="a .sigmf-meta, .sigmf, .wav, .cf32, .sc16, .cs8 or .cu8 recording; - is stdout",
    )
    parser.add_argument(
        "--format",
        type=sample_format,
        metavar="TYPE",
        help="cf32, sc16, cs8 or cu8 (default: as the name says; sc16 in WAV, or else cf32)",
    )
    options.add(parser, *options.LINK, "--code", *options.USERS, "--json")
    parser.add_argument(
        "--repeat",
        type=quantities.integer,
        default=1,
        metavar="N",
        help="send it all N times, so that later passes fill holes (default: 1)",
    )
    parser.add_argument(
        "--packet-size",
        type=quantities.integer,
        default=1000,
        metavar="BYTES",
        help=f"of the file in a packet, up to {pieces.MAX_PIECE_SIZE} (default: %(default)s)",
    )
    parser.add_argument(
        "--no-fec", action="store_true", help="half the air time, and no error correction"
    )
    parser.add_argument(
        "--amplitude",
        type=quantities.number,
        default=Transmission.peak,
        metavar="PEAK",
        help="the most that the signal reaches; full scale is 1 (default: %(default)s)",
    )
    radio_options.add(parser, "tx")


def run(args: Namespace) -> int:
    link, radio = options.link(args), radio_options.radio(args)
    if (radio is None) == (args.output is None):
        raise ValueError(
            "give either -o REC for a recording, or --usrp ARGS or --sdr ARGS for a radio"
        )
    if radio and args.format:
        raise ValueError("--format goes with a recording, not a radio")
    with ExitStack() as stack:
        paths = _paths_by_code(args)
        opened = {  # each once, since a pipe can be read only once
            path: stack.enter_context(pieces.outgoing(path, args.packet_size))
            for path in dict.fromkeys(paths.values())
        }
        files = {code: opened[path] for code, path in paths.items()}
        job = Transmission(files, args.repeat, not args.no_fec, args.amplitude)
        result = tx_radio.transmit(job, link, radio) if radio else _record(job, link, args)
    with status_apart(args.output):
        _report(args, job, result)
    return 0


def _report(args: Namespace, job: Transmission, result: dict[str, Any]) -> None:
    if args.json:
        print_json({"files": _listing(job), "packets": job.packets, **result})
        return
    show = note if args.output and is_stream(args.output) else print
    for code, file in job.files.items():
        size = quantities.counted(file.transfer.length, "byte")
        packets = quantities.counted(job.repeat * file.transfer.count, "packet")
        show(f"{file.path}: {size} in {packets} on code {code}")


def _paths_by_code(args: Namespace) -> dict[int, Path]:
    codes = chosen_codes(args) or default_codes_for(args, len(args.files))
    paths = args.files * len(codes) if len(args.files) == 1 else args.files
    if len(paths) != len(codes):
        raise ValueError(
            f"{len(paths)} files need {len(paths)} codes and not {len(codes)}; give --codes "
            "one for each"
        )
    return dict(zip(codes, paths, strict=True))


def _record(job: Transmission, link: Link, args: Namespace) -> dict[str, Any]:
    check_distinct(args.files, recorder.files_of(args.output, args.format))
    recording = recorder.recording_to(args.output, link, list(job.files), args.format)
    with progress("packets") as show, recording as write:
        samples = send_to_recording(job, link, write, lambda n: show(n, job.packets))
    return {"sample_rate": link.sample_rate, "samples": samples}


def _listing(job: Transmission) -> list[dict[str, Any]]:
    return [
        {
            "code": code,
            "path": str(file.path),
            "bytes": file.transfer.length,
            "packets": file.transfer.count,
        }
        for code, file in job.files.items()
    ]
