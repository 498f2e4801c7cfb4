# SPDX-License-Identifier: GPL-3.0-or-later
"""A progress bar for a job that knows what share of it is done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_LAYOUT = "{l_bar}{bar}| {elapsed}<{remaining}"


@contextmanager
def share_bar(title: str = "") -> Iterator[Callable[[float], object]]:
    """Yield a function that takes a share from 0 to 1. Only a terminal sees the bar."""
    with tqdm(desc=title, total=1, leave=False, disable=None, bar_format=_LAYOUT) as bar:
        yield lambda share: bar.update(max(min(share, 0.9999) - bar.n, 0))
