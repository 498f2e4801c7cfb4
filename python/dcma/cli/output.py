# SPDX-License-Identifier: GPL-3.0-or-later
"""Results go to stdout, as a table or as JSON; everything else goes to stderr."""

import errno
import json
import math
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from ..model.checks import check_choice

PLOT_TYPES = (".png", ".pdf", ".svg")


def check_output(name: str, path: Path, suffixes: Collection[str]) -> None:
    """Fail before the work, rather than after it, on a file that cannot be written."""
    check_choice(name, path.suffix.lower(), suffixes)
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


def to_json(document: Any) -> str:
    """Strict JSON, with null for what is infinite or undefined."""
    return json.dumps(_finite(document), indent=2, allow_nan=False)


def print_json(document: Any) -> None:
    """Print a command's whole result as one document."""
    print(to_json(document))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print columns, aligned to the right."""
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.rjust, line, widths)).rstrip())


def note(message: str) -> None:
    """Tell the user something that is not part of the result."""
    print(message, file=sys.stderr)


def _cell(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def _finite(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return _finite(value.tolist())
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
