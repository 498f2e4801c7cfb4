# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out batches of trials, and counts them in order whenever they come back.

Workers run ahead of the count, and what they finish beyond a point's end is dropped. So
the result does not depend on how many there are, or on where a run was interrupted.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field

from ...model.codes import DEFAULT_FAMILY
from .settings import Method, Point
from .tally import Limits, Tally
from .trials import batch_size, buffers, run_trials
from .workers import Workers

_LEAST_AHEAD = 4  # batches that a point may have out; more as it proves to need more
_TICK = 0.5  # seconds


@dataclass
class Sweep:
    """The points, and what has been counted for each so far."""

    method: Method
    limits: Limits
    tallies: dict[Point, Tally]

    def __post_init__(self) -> None:
        if self.in_flowgraph and self.method.interferers == "ones":
            raise ValueError(
                "with --detector joint, a room or offsets, real receivers take every user's "
                "data, so nobody can send only ones; use --interferers random"
            )

    @property
    def in_flowgraph(self) -> bool:
        """Whether real blocks receive any of the points."""
        return any(point.in_flowgraph(self.method.detector) for point in self.tallies)

    def buffers(self) -> int:
        """About how many GNU Radio buffers the largest trial needs."""
        detector = self.method.detector
        return max(buffers(point, detector) for point in self.tallies)

    def conditions(self) -> str:
        """In words, what is the same for every point that the command can sweep."""
        point, ones = next(iter(self.tallies)), self.method.interferers == "ones"
        parts = {
            f"{self.method.detector} detector": self.in_flowgraph,
            f"{self.method.detector} detector with reference timing": not self.in_flowgraph,
            f"interferers send {'ones' if ones else 'random data'}": True,
            f"{point.link.family} codes": point.link.family != DEFAULT_FAMILY,
            f"room {point.room and point.room.name}": point.room,
            f"carriers within ±{point.carrier_offset:g} Hz": point.carrier_offset,
            f"clocks within ±{point.clock_ppm:g} ppm": point.clock_ppm,
        }
        return ", ".join(words for words, applies in parts.items() if applies)

    def unfinished(self) -> list[Point]:
        return [p for p, tally in self.tallies.items() if not self.limits.stopped_by(tally)]


@dataclass
class _Queue:
    """The batches of one point that are out, oldest first."""

    point: Point
    size: int
    next_geometry: int
    futures: deque[Future[Tally]] = field(default_factory=deque)


def run(sweep: Sweep, workers: Workers, progress: Callable[[float], object]) -> None:
    """Finish the sweep's tallies in place, telling progress the share that is done."""
    waiting, queues = deque(sweep.unfinished()), list[_Queue]()
    busy: set[Future[Tally]] = set()
    shares = {point: sweep.limits.share_done(tally) for point, tally in sweep.tallies.items()}
    while waiting or queues:
        room = workers.capacity()
        while len(busy) < room and (queue := _needy(sweep, queues, waiting)):
            busy.add(_submit(sweep, queue, workers))
        busy = wait(busy, _TICK, FIRST_COMPLETED).not_done
        for queue in queues:
            _count(sweep, queue)
            shares[queue.point] = sweep.limits.share_done(sweep.tallies[queue.point])
        queues = [q for q in queues if not sweep.limits.stopped_by(sweep.tallies[q.point])]
        progress(sum(shares.values()) / len(shares))


def _needy(sweep: Sweep, queues: list[_Queue], waiting: deque[Point]) -> _Queue | None:
    """The next to get a batch: a point with none out, a new point, or the least ahead."""
    open_queues = [queue for queue in queues if _has_room(sweep, queue)]
    if waiting and all(queue.futures for queue in open_queues):
        point = waiting.popleft()
        size = batch_size(point, sweep.method)
        queues.append(_Queue(point, size, sweep.tallies[point].geometries))
        return queues[-1]
    return min(open_queues, key=lambda queue: len(queue.futures), default=None)


def _has_room(sweep: Sweep, queue: _Queue) -> bool:
    ahead = max(_LEAST_AHEAD, sweep.tallies[queue.point].geometries // queue.size)
    return queue.next_geometry < sweep.limits.geometries and len(queue.futures) < ahead


def _submit(sweep: Sweep, queue: _Queue, workers: Workers) -> Future[Tally]:
    first = queue.next_geometry
    queue.next_geometry = min((first // queue.size + 1) * queue.size, sweep.limits.geometries)
    future = workers.submit(run_trials, queue.point, sweep.method, first, queue.next_geometry)
    queue.futures.append(future)
    return future


def _count(sweep: Sweep, queue: _Queue) -> None:
    while queue.futures and queue.futures[0].done():
        if sweep.limits.stopped_by(sweep.tallies[queue.point]):
            return
        sweep.tallies[queue.point] += queue.futures.popleft().result()
