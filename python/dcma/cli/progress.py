# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress on stderr: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from .output import note

_LOG_INTERVAL = 5.0  # seconds
_LAYOUT = "{l_bar}{bar}| {elapsed}<{remaining}"


@contextmanager
def progress(unit: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yield a function that takes how many units are done, and of how many if known."""
    due = time.monotonic() + _LOG_INTERVAL
    scaled = unit != "packets"
    with tqdm(unit=f" {unit}", unit_scale=scaled, delay=0.2, leave=False, disable=None) as bar:

        def show(done: int, total: int | None) -> None:
            nonlocal due
            if sys.stderr.isatty():
                bar.total = total
                bar.update(done - bar.n)
            elif time.monotonic() > due:
                due = time.monotonic() + _LOG_INTERVAL
                note(f"{done} of {total} {unit}" if total else f"{done} {unit}")

        yield show


@contextmanager
def share_bar(title: str = "") -> Iterator[Callable[[float], object]]:
    """Yield a function that takes a share from 0 to 1. Only a terminal sees the bar."""
    with tqdm(desc=title, total=1, leave=False, disable=None, bar_format=_LAYOUT) as bar:
        yield lambda share: bar.update(max(min(share, 0.9999) - bar.n, 0))
