# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the command, runs it, and turns a failure into one line and an exit status.

A command is a module of this package with ``configure(parser)`` and ``run(args)``,
which returns the exit status. Only the chosen one is imported.
"""

import argparse
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from .. import __version__
from ..errors import JobError
from .output import note

COMMANDS = {
    "demo": "send several users' messages through one band at once",
    "simulate": "run one N×N flowgraph and count the errors",
    "taps": "write a phaser's FIR",
    "plan": "work out a link budget in closed form",
    "sweep": "measure error rates over random geometries",
    "figures": "recompute the paper's figures",
    "tx": "send a file to a recording or a radio",
    "rx": "receive a file from a recording or a radio",
    "sound": "measure the channel with a USRP",
    "selftest": "test a radio through a cable and an attenuator",
    "doctor": "diagnose the install, or a radio",
}

FAILED, BAD_USAGE = 1, 2


class Parser(argparse.ArgumentParser):
    """A parser that fails in one line, and takes -3,3 or -1e3 as a value."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares it.
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the dcma command and return its exit status."""
    _prepare_process()
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        args = _parser(words[0] if words else "").parse_args(words)
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except ValueError as error:
        return _fail(error, BAD_USAGE)
    except BrokenPipeError:
        # The reader has left. Keep the interpreter's last flush from complaining.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", FAILED)
    except JobError as error:
        return _fail(error, FAILED)
    except ImportError as error:
        return _fail(f"{error}; run 'dcma doctor' for the cure", FAILED)
    except MemoryError:
        return _fail("out of memory; ask for a smaller job", FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", FAILED)


def _prepare_process() -> None:
    # GNU Radio logs to stdout unless told otherwise before it loads, which would spoil JSON.
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
    os.environ.setdefault("GR_CONF_LOG_LOG_LEVEL", "error")
    # NumPy's idle threads would each spin for tens of milliseconds as it loads.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")  # 2^20 cycles
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C


def _parser(chosen: str) -> Parser:
    parser = Parser(prog="dcma", description="Dispersion Code Multiple Access for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"dcma {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module = import_module(f".{name}", __package__)
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def _fail(message: object, status: int) -> int:
    note("dcma: " + " ".join(str(message).splitlines()))
    return status
