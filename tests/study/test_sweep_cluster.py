# SPDX-License-Identifier: GPL-3.0-or-later
"""A real Dask scheduler and real workers, all on loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support import DCMA, assert_refused, command_json, wait_until
from sweep_support import counted

SWEEP = ("sweep", "--users", "6,8", "--snr", "20", "--errors", "1e9", "--json")
PIPES = {"stdout": subprocess.PIPE, "text": True}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts processes, and ends them with the test."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    started = []

    def start(*words, **settings):
        started.append(subprocess.Popen(words, **PIPES, **settings))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def node(start, *scheduler):
    process = start(sys.executable, Path(__file__).with_name("dask_node.py"), *scheduler)
    address = process.stdout.readline().strip()
    assert address.startswith("tcp://127.0.0.1:")
    return process, address


def test_losing_a_worker_changes_nothing_and_losing_the_scheduler_loses_nothing(
    start, tmp_path
):
    scheduler, address = node(start)
    (doomed, _), (survivor, _) = node(start, address), node(start, address)
    words = (*SWEEP, "--max-geometries", "40000")
    sweep = start(*DCMA, *words, "--scheduler", address)
    for worker in survivor, doomed, doomed:
        assert worker.stdout.readline().startswith("run_trials")
    doomed.kill()
    assert sweep.poll() is None
    assert json.loads(sweep.communicate()[0]) == command_json(*words, "--workers", 1)

    stored = tmp_path / "endless.json"
    words = (*SWEEP, "--max-geometries", "1e9", "--checkpoint", stored, "--scheduler", address)
    endless = start(*DCMA, *words, stderr=subprocess.PIPE)
    wait_until(lambda: counted(stored))
    scheduler.kill()
    said = endless.communicate()[1]
    result = subprocess.CompletedProcess(words, endless.returncode, stderr=said)
    assert_refused(result, 1, address, "the same command resumes")


def test_an_absent_scheduler_gets_one_line(start):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        impatient = (
            "from gnuradio.dcma.study.sweep import workers; workers._CONNECT_TIMEOUT = 0.2\n"
            "from gnuradio.dcma.cli.main import main; raise SystemExit(main())"
        )
        words = [sys.executable, "-c", impatient, *SWEEP, "--scheduler", address]
        result = subprocess.run(words, capture_output=True, text=True)
    assert_refused(result, 1, "no Dask scheduler", address)
