# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C, a full disk and a missing radio: each ends clearly, and leaves valid files."""

import os
import resource
import signal
from functools import partial

import pytest
from support import assert_refused, command, command_json
from transfer_support import CONTENT, LINK, await_file, await_line, names, started

PROMPTLY = 20  # seconds, on a loaded machine; the jobs themselves would never end
AIR = ["--usrp", "type=virtual,air=air.sc16", *LINK]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(CONTENT)


def room_for(size):
    """Settings under which a file cannot grow past size."""
    return {"preexec_fn": partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size))}


def interrupt(process, how=signal.SIGINT):
    process.send_signal(how)
    message = process.communicate(timeout=PROMPTLY)[1]
    assert process.returncode == 1 and message.endswith("dcma: interrupted\n"), message
    assert "Traceback" not in message
    return message


def record(name):
    command_json("tx", "sent", "-o", name, "--packet-size", "200", *LINK)


def test_ctrl_c_while_recording_keeps_the_old_recording(tmp_path):
    for name in ("r.sigmf-data", "r.sigmf-meta"):
        (tmp_path / name).write_text("old")
    with started("tx", "sent", "-o", "r", "--repeat", "1000", *LINK) as tx:
        await_file(tx, tmp_path, ".*.sigmf-data")
        interrupt(tx)
    assert names(tmp_path) == ["r.sigmf-data", "r.sigmf-meta", "sent"]
    assert [file.read_text() for file in tmp_path.glob("r.*")] == ["old"] * 2


def test_ctrl_c_while_transmitting():
    with started("tx", "sent", "--usrp", "type=virtual", "--repeat", "1e6") as tx:
        await_line(tx, "of 1000000 packets")
        interrupt(tx)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_while_receiving_keeps_a_partial(tmp_path, how):
    record("air.sc16")
    os.truncate("air.sc16", (tmp_path / "air.sc16").stat().st_size * 3 // 10)
    with started("rx", *AIR, "-o", "out", "--timeout", "1000") as rx:
        await_file(rx, tmp_path, ".dcma-*/*")
        assert "4 of 5 packets are missing (1-4)" in interrupt(rx, how)
    assert names(tmp_path) == ["air.sc16", "out.partial", "sent"]
    assert (tmp_path / "out.partial").read_bytes() == CONTENT[:200]


def test_a_silent_radio_times_out(tmp_path):
    result = command("rx", "--usrp", "type=virtual,noise=0.1", "-o", "out", "--timeout", "0.2")
    assert result.returncode == 1 and "no packet arrived" in result.stderr
    assert names(tmp_path) == ["sent"]


@pytest.mark.parametrize("name", ["r.sigmf-data", "r.sigmf", "r.sc16"])
def test_a_full_disk_while_recording(tmp_path, name):
    result = command("tx", "sent", "-o", name, "--repeat", "1e6", **room_for(10**7))
    assert_refused(result, 1, f"dcma: {name}: File too large")
    assert names(tmp_path) == ["sent"]


def test_a_full_device(tmp_path):
    assert_refused(command("tx", "sent", "-o", "/dev/full"), 1, "/dev/full: No space left")


def test_a_full_disk_under_the_air_file():
    result = command("tx", "sent", *AIR, "--repeat", "1e6", timeout=PROMPTLY, **room_for(10**7))
    assert result.returncode == 1
    assert "air.sc16: File too large" in result.stderr and "samples were lost" in result.stderr


def test_a_full_disk_while_receiving_keeps_a_partial(tmp_path):
    record("air.sc16")
    with started("rx", *AIR[2:], "--usrp", "type=virtual,air=live", "-o", "out") as rx:
        await_line(rx, "packets")  # GNU Radio's own buffers are files too, and now exist
        resource.prlimit(rx.pid, resource.RLIMIT_FSIZE, (400, 400))
        (tmp_path / "live").write_bytes((tmp_path / "air.sc16").read_bytes())
        message = rx.communicate(timeout=PROMPTLY)[1]
    assert rx.returncode == 1 and message.endswith("dcma: out: File too large\n")
    assert names(tmp_path) == ["air.sc16", "live", "out.partial", "sent"]
    assert (tmp_path / "out.partial").read_bytes() == CONTENT[:400]


@pytest.mark.parametrize("line", ["tx sent", "rx -o out", "doctor"])
def test_a_missing_radio(tmp_path, line):
    result = command(*line.split(), "--usrp", "type=virtual,absent=1")
    assert_refused(result, 1, "no radio answers to 'type=virtual,absent=1'")
    assert names(tmp_path) == ["sent"]


def test_unframed_from_a_radio_ends_at_its_timeout_or_keeps_a_partial(tmp_path):
    words = ["rx", "--usrp", "type=virtual,noise=0.1", "--unframed", *LINK]
    (file,) = command_json(*words, "-o", "timed", "--timeout", "1")["files"]
    assert (tmp_path / "timed").stat().st_size == file["bits"]
    with started(*words, "-o", "cut") as rx:
        await_file(rx, tmp_path, ".dcma-*/*")
        assert "cut.partial" in interrupt(rx)
    assert names(tmp_path) == ["cut.partial", "sent", "timed"]
