# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that appear under their name only when they are whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .pipes import is_stream


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it to path on success.

    A failure leaves whatever was at path untouched, and its OSError names path.
    """
    # A device or a pipe is written in place; a folder fails by name.
    in_place = is_stream(path) or path.is_dir()
    target = path.resolve()
    scratch = target.parent / f".dcma-{secrets.token_hex(4)}{path.suffix}"
    try:
        yield path if in_place else scratch
        if not in_place:
            os.replace(scratch, target)
    except OSError as error:
        if error.filename is None or Path(error.filename) == scratch:
            error.filename = str(path)
        raise
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()
