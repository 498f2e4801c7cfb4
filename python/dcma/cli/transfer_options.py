# SPDX-License-Identifier: GPL-3.0-or-later
"""Which link and codes tx and rx use: flags first, then a recording's, then the defaults."""

from argparse import Namespace

from ..io.formats.recording import Recording
from ..model.codes import check_codes, default_codes
from ..model.link import Link
from ..model.presets import PRESETS
from . import options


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


def recorded_link(args: Namespace, recording: Recording) -> Link:
    """The link of a recording. Each flag replaces its own field."""
    fields = dict(recording.about.link)
    if args.preset:
        fields = {name: value for name, value in fields.items() if name == "sample_rate"}
    if not recording.raw and args.sample_rate is None and not fields.get("sample_rate"):
        raise ValueError(
            f"{recording.files[0]} has no core:sample_rate; give it, as in --sample-rate 20MHz"
        )
    unset = {name: value for name, value in fields.items() if getattr(args, name) is None}
    try:
        return options.link(Namespace(**vars(args) | unset))
    except ValueError as error:
        if not unset:
            raise
        raise ValueError(
            f"{recording.files[0]}: {error}; give the link with --bandwidth, --swing, "
            "--bit-period and --sample-rate"
        ) from None
