# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that appear under their name only when they are whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it to path on success.

    A failure leaves whatever was at path untouched, and its OSError names path.
    """
    if path.exists() and not path.is_file():
        yield path  # a device or a pipe is written in place; a folder fails by name
        return
    target = path.resolve()
    scratch = target.with_name(f".dcma-{secrets.token_hex(4)}{path.suffix}")
    try:
        yield scratch
        os.replace(scratch, target)
    except OSError as error:
        if error.filename is None or Path(error.filename) == scratch:
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)
