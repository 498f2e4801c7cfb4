# SPDX-License-Identifier: GPL-3.0-or-later
"""Where trials run: on this machine's cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import JobError, optional_import
from ...model.checks import check_count

_CONNECT_TIMEOUT = 10  # seconds
_SPARE_BUFFERS = 20  # two an antenna, and a few for the sink
_TASKS_PER_THREAD = 2  # on a cluster, so that a thread does not idle for a round trip


@dataclass(frozen=True)
class Workers:
    """An executor's submit, and how many tasks it can use at present."""

    submit: Callable[..., Future[Any]]
    capacity: Callable[[], int]


@contextmanager
def local(count: int | None = None, buffers: int = 0) -> Iterator[Workers]:
    """That many processes. They end with the block, or with this process.

    The default is one per core, or as many as can each hold that many GNU Radio buffers.
    """
    if count is None:
        count = max(min(len(os.sched_getaffinity(0)), _room_for(buffers)), 1)
    processes = check_count("workers", count, 1, 1024)
    lifeline, held_end = os.pipe()
    # Forked workers start at once, share our memory, and are this very copy of the package.
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(processes, context, _start_worker, (lifeline, held_end))
    try:
        pool.submit(int).result()  # forks now, before the caller starts any thread
        yield Workers(pool.submit, lambda: processes)
    except BrokenExecutor:
        raise JobError("a worker died, perhaps for want of memory; try fewer workers") from None
    finally:
        os.close(held_end)
        pool.shutdown()
        os.close(lifeline)


@contextmanager
def cluster(address: str, note: Callable[[str], object]) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which reruns the tasks of any that dies."""
    dask = optional_import("distributed", "cluster")
    logging.disable()  # what matters comes as an exception; the logs only add tracebacks
    try:
        client = dask.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise JobError(f"no Dask scheduler answers at {address}: {error}") from None

    def capacity() -> int:
        return _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1)

    try:
        if not client.nthreads():
            note(f"Waiting for workers to join {address}.")
        yield Workers(client.get_executor(pure=False).submit, capacity)
    except ImportError as error:
        raise JobError(f"{error} on the cluster; install gr-dcma on every machine") from None
    except (CancelledError, OSError, RuntimeError, dask.KilledWorker) as error:
        if getattr(error, "filename", None):
            raise  # a file of ours, not the cluster
        raise JobError(
            f"the cluster at {address} failed ({type(error).__name__}: {error})"
        ) from None
    finally:
        client.close(timeout=_CONNECT_TIMEOUT)


def _room_for(buffers: int) -> int:
    """A buffer takes two of the machine's System V segments, of which Linux has 4,096."""
    try:
        limit = int(Path("/proc/sys/kernel/shmmni").read_text())
        used = len(Path("/proc/sysvipc/shm").read_text().splitlines())
    except OSError:
        return sys.maxsize
    return (limit - used) // (2 * (buffers + _SPARE_BUFFERS)) if buffers else sys.maxsize


def _start_worker(lifeline: int, held_end: int) -> None:
    """Leave Ctrl-C to the parent, and quit as soon as its end of the pipe closes."""

    def quit_with_parent() -> None:
        os.read(lifeline, 1)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.close(held_end)
    threading.Thread(target=quit_with_parent, daemon=True).start()
