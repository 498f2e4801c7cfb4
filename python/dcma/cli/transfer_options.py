# SPDX-License-Identifier: GPL-3.0-or-later
"""The files, link and codes of tx and rx: flags first, then a recording's, then defaults."""

import sys
from argparse import ArgumentTypeError, Namespace
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path

from ..io.formats.recording import Recording
from ..io.formats.samples import SampleFormat
from ..io.pipes import STDIN, STDOUT, descriptor
from ..io.tuner import Tuner
from ..model.codes import check_codes, default_codes
from ..model.link import Link
from ..model.presets import PRESETS
from . import options


def input_path(text: str) -> Path:
    """The argument type of a file to read. A file whose name is a dash is ./-."""
    return STDIN if text == "-" else Path(text)


def output_path(text: str) -> Path:
    """The argument type of a file to write."""
    return STDOUT if text == "-" else Path(text)


def status_apart(output: Path | None) -> AbstractContextManager[object]:
    """If the output takes stdout, send all that is printed to stderr, JSON included."""
    taken = output is not None and descriptor(output) == descriptor(STDOUT)
    return redirect_stdout(sys.stderr) if taken else nullcontext()


def sample_format(text: str) -> SampleFormat:
    """The argument type of --format."""
    try:
        return SampleFormat.named(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def chosen_codes(args: Namespace) -> tuple[int, ...]:
    """What --code, --codes or --users gives, or nothing."""
    if not several_chosen(args):
        return () if args.code is None else check_codes([args.code])
    if args.code is not None:
        raise ValueError("--code goes with neither --codes nor --users; give only one")
    return options.codes(args)


def several_chosen(args: Namespace) -> bool:
    """Whether the codes were given as a set, even if it has one member."""
    return args.codes is not None or args.users is not None


def default_codes_for(args: Namespace, users: int) -> tuple[int, ...]:
    """The first codes of the preset if it has enough, or else of the default set."""
    preset = PRESETS[args.preset].codes if args.preset else ()
    return preset[:users] if users <= len(preset) else default_codes(users)


def recorded_band(args: Namespace, recording: Recording) -> tuple[Link, Tuner]:
    """The link of a recording, and the way to its band. Each flag replaces its own field."""
    name, about = recording.files[0], recording.about
    fields = dict(about.link)
    if args.preset:
        fields = {key: fields[key] for key in ("sample_rate", "family") if key in fields}
    if not recording.raw and args.sample_rate is None and not fields.get("sample_rate"):
        raise ValueError(f"{name} has no sample rate; give it, as in --sample-rate 20MHz")
    if about.format.real and args.offset is None:
        raise ValueError(
            f"{name} holds real samples; give the signal's centre frequency with --offset, "
            "or --format if they are I and Q in turn"
        )
    unset = {key: value for key, value in fields.items() if getattr(args, key) is None}

    def link(**changes: float | None) -> Link:
        return options.link(Namespace(**vars(args) | unset | changes))

    try:
        nominal = link(sample_rate=None, bit_period=None)
        rate = unset.get("sample_rate", args.sample_rate)
        tuner = Tuner(
            nominal.sample_rate if rate is None else rate,
            nominal.bandwidth,
            args.offset or 0.0,
            args.swap_iq,
            about.format.real,
        )
        return link(sample_rate=tuner.output_rate), tuner
    except ValueError as error:
        if not unset:
            raise
        raise ValueError(
            f"{name}: {error}; give the link with --bandwidth, --swing, --bit-period and "
            "--sample-rate"
        ) from None
