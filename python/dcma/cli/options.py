# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that commands share, and what they resolve to."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path

from ..model.checks import check_seed
from ..model.codes import FAMILIES, check_codes, default_codes
from ..model.link import Link
from ..model.presets import PRESETS
from ..model.receiver import DETECTORS, Receiver
from . import quantities

_SHARED: dict[str, dict] = {
    "--preset": {"choices": list(PRESETS), "help": "start from one of the paper's systems"},
    "--bandwidth": {
        "type": quantities.frequency,
        "metavar": "HZ",
        "help": "width of the band (default: 10MHz)",
    },
    "--swing": {
        "type": quantities.duration,
        "metavar": "S",
        "help": "group-delay swing (default: 10us)",
    },
    "--sample-rate": {
        "type": quantities.sample_rate,
        "metavar": "HZ",
        "help": "from 1.25 × bandwidth (default: 2 × bandwidth)",
    },
    "--bit-period": {
        "type": quantities.duration,
        "metavar": "S",
        "help": "time for one bit (default: 2 × swing)",
    },
    "--family": {"choices": list(FAMILIES), "help": "of the codes (default: chebyshev)"},
    "--code": {"type": quantities.integer, "metavar": "M", "help": "a signed code number"},
    "--codes": {"type": quantities.integers, "metavar": "M,M", "help": "one code per user"},
    "--users": {
        "type": quantities.integer,
        "metavar": "N",
        "help": "number of users, on codes 3, -3, 5, -5 and so on",
    },
    "--modulation": {"choices": ["dook", "ook"], "help": "default: dook, or the preset's"},
    "--detector": {
        "choices": DETECTORS,
        "default": "envelope",
        "help": "default: envelope",
    },
    "--antennas": {
        "type": quantities.integer,
        "default": 1,
        "metavar": "N",
        "help": "how many the receiver combines, up to 8 (default: 1)",
    },
    "--threads": {
        "type": quantities.integer,
        "default": 1,
        "metavar": "N",
        "help": "for the joint receiver (default: 1)",
    },
    "--snr": {
        "type": quantities.decibels,
        "default": float("inf"),
        "metavar": "DB",
        "help": "SNR at the decoder's output (default: %(default)s)",
    },
    "--touchstone": {"type": Path, "metavar": "FILE", "help": "a measured two-port device"},
    "--center": {
        "type": quantities.frequency,
        "metavar": "HZ",
        "help": "the band's centre in a Touchstone file",
    },
    "--seed": {"type": quantities.integer, "default": 0, "help": "default: 0"},
    "--json": {"action": "store_true", "help": "print the result as one JSON document"},
}

LINK = ("--preset", "--bandwidth", "--swing", "--sample-rate", "--bit-period", "--family")
USERS = ("--users", "--codes")


def add(parser: ArgumentParser, *flags: str) -> None:
    """Give a command some of the shared options."""
    for flag in flags:
        alias = ["--code"] if flag == "--codes" and "--code" not in flags else []
        parser.add_argument(flag, *alias, **_SHARED[flag])


def link(args: Namespace) -> Link:
    """The link that the LINK options describe. Each overrides the preset."""
    base = PRESETS[args.preset].link if args.preset else Link()
    # A preset's bit period is only kept for the swing that it was chosen for.
    keep_period = args.bit_period is None and args.swing is None
    return Link(
        base.bandwidth if args.bandwidth is None else args.bandwidth,
        base.swing if args.swing is None else args.swing,
        args.sample_rate,
        base.bit_period if keep_period else args.bit_period,
        args.family or base.family,
    )


def codes(args: Namespace, default_users: int = 4) -> tuple[int, ...]:
    """The code set that --codes, --users or --preset gives, in that order."""
    if args.codes is not None:
        if args.users not in (None, len(args.codes)):
            raise ValueError(
                f"--users {args.users} does not match the {len(args.codes)} codes of "
                "--codes; give only one of them"
            )
        return check_codes(args.codes)
    if args.preset and args.users in (None, len(PRESETS[args.preset].codes)):
        return PRESETS[args.preset].codes
    return default_codes(default_users if args.users is None else args.users)


def receiver(args: Namespace) -> Receiver:
    """The receiver of --detector, --antennas, --threads and --max-cfo, where offered."""
    names = (field.name for field in fields(Receiver))
    return Receiver(**{name: getattr(args, name) for name in names if name in args})


def modulation(args: Namespace) -> str:
    """The modulation that --modulation or --preset gives."""
    return args.modulation or (PRESETS[args.preset].modulation if args.preset else "dook")


def seed(args: Namespace) -> int:
    """The checked value of --seed."""
    return check_seed(args.seed)
