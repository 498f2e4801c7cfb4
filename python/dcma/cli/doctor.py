# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma doctor: diagnose the install, or a radio. It has to start when little else does."""

from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from dataclasses import asdict
from importlib import import_module
from io import StringIO

from .. import __version__
from ..diagnosis import Finding, diagnose
from .output import note, print_json


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print the result as one JSON document"
    )
    try:
        # A broken NumPy fails loudly, and with any exception. The checks will name it.
        with redirect_stderr(StringIO()):
            radio = import_module(".radio_report", __package__)
    except Exception:
        for flag in "--usrp", "--sdr":
            parser.add_argument(flag, metavar="ARGS", help="diagnose this radio instead")
        parser.set_defaults(radio=None)
    else:
        radio.configure(parser)
        parser.set_defaults(radio=radio)


def run(args: Namespace) -> int:
    if args.usrp is None and args.sdr is None:
        document, lines, healthy = _install_report()
    elif args.radio:
        document, lines, healthy = args.radio.report(args)
    else:
        note("dcma: the radio cannot be examined until the install is mended")
        document, lines, _ = _install_report()
        healthy = False
    if args.json:
        print_json(document)
    else:
        print("\n".join(lines))
    return 0 if healthy else 1


def _install_report() -> tuple[dict, list[str], bool]:
    findings = diagnose()
    healthy = all(finding.status != "failed" for finding in findings.values())
    checks = [{"name": name, **asdict(finding)} for name, finding in findings.items()]
    lines = [line for name, finding in findings.items() for line in show_finding(name, finding)]
    lines.append(f"dcma {__version__} {'works' if healthy else 'needs the cure above'}.")
    return {"version": __version__, "ok": healthy, "checks": checks}, lines, healthy


def show_finding(name: str, finding: Finding) -> list[str]:
    """The lines for one check."""
    cures = finding.cure.splitlines() if finding.cure else []
    return [
        f"{finding.status:8}{name:20}{finding.detail}",
        *(f"{'':8}{'  cure':20}{cure}" for cure in cures),
    ]
