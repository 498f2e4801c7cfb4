# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts questions to a Python in a process of its own."""

import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# Not resolved: in a build tree the sources are links, and the compiled module is beside those.
PACKAGE = Path(__file__).absolute().parents[1]
SYSTEM_PYTHON = "/usr/bin/python3"
IN_VENV = sys.prefix != sys.base_prefix
PATIENCE = 120  # seconds; the first import on a small board is slow


@dataclass(frozen=True)
class Answer:
    """The last line that the code printed, or that its failure did."""

    ok: bool
    text: str


def ask(code: str, python: str = sys.executable, isolated: bool = False) -> Answer:
    """Run code. If isolated, PYTHONPATH and the user's own packages play no part."""
    # Python 3.10 has no -P to keep the working directory out of the search.
    prelude = "import sys; sys.path[:] = filter(None, sys.path)\n"
    try:
        result = subprocess.run(
            [python, *(["-I"] if isolated else []), "-c", prelude + code],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
        )
    except subprocess.TimeoutExpired:
        return Answer(False, f"no answer in {PATIENCE} s")
    except OSError as error:
        return Answer(False, str(error))
    if result.returncode < 0:
        return Answer(False, f"crashed: {signal.strsignal(-result.returncode)}")
    ok = result.returncode == 0
    lines = (result.stdout if ok else result.stderr).strip().splitlines()
    return Answer(ok, lines[-1] if lines else "")


def ask_this_copy(code: str) -> Answer:
    """Run code in which gnuradio.dcma is this copy, whatever Python would find."""
    return ask(f"import gnuradio; gnuradio.__path__.insert(0, {str(PACKAGE.parent)!r})\n{code}")


def gnuradio_site() -> Path | None:
    """The folder on this Python's path that holds GNU Radio itself."""
    sites = map(Path, filter(None, sys.path))
    return next((site for site in sites if (site / "gnuradio" / "gr").is_dir()), None)
