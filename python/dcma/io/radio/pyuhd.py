# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a function of pyuhd_jobs in a child process, since pyuhd and gr-uhd cannot share one."""

import os
import pickle
import subprocess
import sys
from importlib import import_module
from typing import Any

from ...errors import JobError
from .settings import prepare_drivers

_TIMEOUT = 300  # seconds; some radios load their FPGA when they are opened


def in_child(job: str, *arguments: Any) -> Any:
    """Return what the job returns, or raise its ValueError or JobError."""
    prepare_drivers()
    try:
        # In its own session the child misses Ctrl-C, on which run() ends it quietly.
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=pickle.dumps((job, arguments)),
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
            timeout=_TIMEOUT,
        )
    except subprocess.TimeoutExpired:
        raise JobError(f"the radio did not answer in {_TIMEOUT} s; power-cycle it") from None
    if not child.stdout:
        raise JobError(f"UHD ended with status {child.returncode} and no result")
    result = pickle.loads(child.stdout)
    if isinstance(result, Exception):
        raise result
    return result


def _serve() -> None:
    job, arguments = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # for whatever UHD prints
        try:
            result = getattr(import_module(".pyuhd_jobs", __package__), job)(*arguments)
        except ImportError as error:
            result = JobError(f"this needs UHD's Python API ({error}); install python3-uhd")
        except (ValueError, JobError) as error:
            result = error
        pickle.dump(result, answer)


if __name__ == "__main__":
    _serve()
