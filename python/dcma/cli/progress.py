# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress on stderr: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .output import note

_LOG_INTERVAL = 5.0  # seconds
_LAYOUT = "{l_bar}{bar}| {elapsed}<{remaining}"


@contextmanager
def progress(unit: str) -> Iterator[Callable[[int, int | None], None]]:
    """Yield a function that takes how many units are done, and of how many if known."""
    if not sys.stderr.isatty():
        yield _logger(unit)
        return
    with _bar(unit=f" {unit}", unit_scale=unit != "packets", delay=0.2) as bar:

        def show(done: int, total: int | None) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


@contextmanager
def share_bar(title: str = "") -> Iterator[Callable[[float], object]]:
    """Yield a function that takes a share from 0 to 1. Only a terminal sees the bar."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    with _bar(desc=title, total=1, bar_format=_LAYOUT) as bar:
        yield lambda share: bar.update(max(min(share, 0.9999) - bar.n, 0))


def _bar(**settings: Any) -> Any:
    from tqdm import tqdm  # slow to import, and only a terminal needs it

    return tqdm(leave=False, **settings)


def _logger(unit: str) -> Callable[[int, int | None], None]:
    due = time.monotonic() + _LOG_INTERVAL

    def log(done: int, total: int | None) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _LOG_INTERVAL
            note(f"{done} of {total} {unit}" if total else f"{done} {unit}")

    return log
