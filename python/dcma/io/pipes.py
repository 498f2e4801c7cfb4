# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths that name a stream: a pipe, a device, or a descriptor such as stdin."""

import re
from pathlib import Path
from typing import IO

STDIN, STDOUT = Path("/dev/stdin"), Path("/dev/stdout")

_STANDARD = {STDIN: 0, STDOUT: 1, Path("/dev/stderr"): 2}


def is_stream(path: Path) -> bool:
    """Whether path can only be used in place. Stdout counts even if a file is behind it."""
    return (
        descriptor(path) is not None or path.exists() and not (path.is_file() or path.is_dir())
    )


def descriptor(path: Path) -> int | None:
    """The descriptor of this process that path names, if it names one."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", str(path))
    return int(numbered[1]) if numbered else _STANDARD.get(path)


def open_bytes(path: Path, mode: str, buffering: int = -1) -> IO[bytes]:
    """Open a file or a stream, in a mode such as "r" or "w".

    A descriptor is used as it is. Opening its name again would rewind a file, undo the
    shell's >>, and fail on a socket.
    """
    number = descriptor(path)
    try:
        return open(
            path if number is None else number, f"{mode}b", buffering, closefd=number is None
        )
    except OSError as error:
        error.filename = str(path)
        raise
