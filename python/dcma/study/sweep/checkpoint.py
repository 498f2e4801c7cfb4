# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a running sweep on disk, so that an interruption loses seconds at most."""

import hashlib
import math
import os
import time
from contextlib import suppress
from pathlib import Path

from ... import __version__
from . import results
from .runner import Sweep

_INTERVAL = 1.0  # seconds between saves
_MOST_SHARE = 0.05  # of the time, which saving a great many points may take


class Checkpoint:
    """The user's own file, which stays; or else one in the cache, named for the sweep.

    The cache is a courtesy: a sweep goes on if it cannot be written.
    """

    def __init__(self, sweep: Sweep, path: Path | None) -> None:
        self._sweep = sweep
        self._cached = path is None
        self._due = -math.inf
        self.path = path or _cache_path(sweep)

    def resume(self) -> int:
        """Take over the stored counts, if any, and return how many geometries they hold."""
        with suppress(OSError) if self._cached else suppress(FileNotFoundError):
            results.resume(self.path, self._sweep)
        return sum(tally.geometries for tally in self._sweep.tallies.values())

    def save(self) -> bool:
        """Returns whether the file was written."""
        start = time.monotonic()
        self._due = start + _INTERVAL
        try:
            if self._cached:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            results.write_json(self.path, self._sweep)
        except OSError:
            if self._cached:
                return False
            raise
        self._due += (time.monotonic() - start) / _MOST_SHARE
        return True

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def release(self) -> None:
        """The results are delivered, so the cache need not keep them."""
        if self._cached:
            with suppress(OSError):
                self.path.unlink()


def _cache_path(sweep: Sweep) -> Path:
    identity = repr((__version__, sweep.method, sweep.limits, list(sweep.tallies)))
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "dcma" / f"sweep-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"
