# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that the user's own scripts, and Companion, find this copy of the module."""

import shlex
import shutil
import sys
from pathlib import Path

from .finding import Finding
from .probe import IN_VENV, PACKAGE, SYSTEM_PYTHON, ask, ask_this_copy

BLOCK_FILES = "dcma_*.yml"
FIND_PACKAGE = """
from importlib.util import find_spec
print(next(iter(find_spec("gnuradio.dcma").submodule_search_locations)))
"""
BLOCK_PATHS = """
from gnuradio import gr
from gnuradio.grc.core.Config import Config
print(":".join(Config(gr.version(), prefs=gr.prefs()).block_paths))
"""


def check_module_path() -> Finding:
    """`from gnuradio import dcma` gives this copy."""
    site = PACKAGE.parents[1]
    found = ask(FIND_PACKAGE)
    if not found.ok:
        return Finding("failed", f"Python does not search {site}", _export("PYTHONPATH", site))
    if not PACKAGE.samefile(found.text):
        return Finding(
            "failed",
            f"another copy, in {found.text}, hides this one",
            f"uninstall that copy, or take it off PYTHONPATH\n{_export('PYTHONPATH', site)}",
        )
    return Finding("ok", str(PACKAGE))


def check_python3_command() -> Finding:
    """The python3 that a user types, and that starts a generated flowgraph, has GNU Radio."""
    first = shutil.which("python3")
    if first and ask("from gnuradio import gr", first).ok:
        return Finding("ok", first)
    right = sys.executable if ask("from gnuradio import gr").ok else SYSTEM_PYTHON
    return Finding(
        "warning",
        f"the first python3 on PATH ({first or 'none'}) cannot import GNU Radio",
        f"start your scripts with {right}, or leave the other one "
        "(conda deactivate, pyenv shell system)",
    )


def check_companion() -> Finding:
    """Companion finds the block definitions, and its Python the module."""
    blocks = _own_blocks()
    if blocks is None:
        return Finding("warning", "the block definitions are missing", "install gr-dcma again")
    searched = ask_this_copy(BLOCK_PATHS)
    if not searched.ok:
        return Finding("skipped", f"Companion does not load: {searched.text}")
    faults, cures = [], []
    if not any(blocks.is_relative_to(Path(p).resolve()) for p in searched.text.split(":") if p):
        faults.append(f"Companion does not search {blocks}")
        cures.append(_export("GRC_BLOCKS_PATH", blocks))
    if IN_VENV and not ask(FIND_PACKAGE, SYSTEM_PYTHON).ok:
        faults.append("Companion's Python does not see into the venv")
        cures.append(_export("PYTHONPATH", PACKAGE.parents[1]))
    if faults:
        return Finding("warning", "; ".join(faults), "\n".join(cures))
    return Finding("ok", str(blocks))


def _own_blocks() -> Path | None:
    """The folder of this copy's block definitions, in its checkout or under its prefix."""
    checkout = Path(__file__).resolve().parents[3]
    shared = (prefix / "share/gnuradio/grc/blocks" for prefix in PACKAGE.parents)
    folders = (checkout / "grc", *shared)
    return next((f.resolve() for f in folders if any(f.glob(BLOCK_FILES))), None)


def _export(variable: str, folder: Path) -> str:
    """The shell command that puts a folder first on a search path."""
    return f'export {variable}={shlex.quote(str(folder))}"${{{variable}:+:${variable}}}"'
