# SPDX-License-Identifier: GPL-3.0-or-later
"""A dash is stdin or stdout, whatever is behind them."""

import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from recording_support import piped
from support import DCMA
from transfer_support import CONTENT, LINK, await_file, names, started


def shell(*words, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*DCMA, *words, *LINK], check=True, **streams)


@pytest.fixture
def samples(dcma):
    dcma("tx", "sent", "-o", "r.cs8", "--packet-size", "200", *LINK)
    return Path("r.cs8").read_bytes()


def test_a_dash_is_never_a_file_and_the_status_is_on_stderr(dcma, tmp_path):
    dcma("tx", "sent", "-o", "./-", *LINK)
    sent = shell("tx", "-", "-o", "-", "--format", "cu8", "--json", input=b"new")
    assert len(sent.stdout) == 2 * json.loads(sent.stderr)["samples"]
    received = shell("rx", "-", "-o", "-", "--format", "cu8", "--json", input=sent.stdout)
    assert received.stdout == b"new" and json.loads(received.stderr)["complete"]
    assert names(tmp_path) == ["-.sigmf-data", "-.sigmf-meta", "sent"]


def test_redirected_files_are_used_from_where_they_stand(dcma):
    Path("r").write_bytes(b"old")
    with Path("sent").open("rb", 0) as file, Path("r").open("ab") as appended:
        file.seek(900)
        dcma("tx", f"/dev/fd/{file.fileno()}", "-o", f"/dev/fd/{appended.fileno()}", *LINK)
    with Path("r").open("rb", 0) as recording, Path("out").open("ab", 0) as appended:
        appended.write(recording.read(3))
        dcma("rx", f"/dev/fd/{recording.fileno()}", "-o", f"/dev/fd/{appended.fileno()}", *LINK)
    assert Path("out").read_bytes() == b"old" + CONTENT[900:]


def test_one_pipe_on_several_codes(dcma, tmp_path):
    with piped(CONTENT[:50]) as pipe:
        dcma("tx", pipe, "--codes", "3,-3", "--packet-size", "20", "-o", "r.wav")
    dcma("rx", "r.wav", "--codes", "3,-3", "-o", "all")
    assert [file.read_bytes() for file in (tmp_path / "all").iterdir()] == [CONTENT[:50]] * 2


def test_a_socket(dcma, samples):
    ours, theirs = socket.socketpair()
    with ours, theirs, piped(samples, 2**16) as pipe:
        dcma("rx", pipe, "-o", f"/dev/fd/{theirs.fileno()}", "--format", "cs8", *LINK)
        assert ours.recv(2000) == CONTENT


def test_a_terminal_is_refused(dcma):
    ends = os.openpty()
    terminal = f"/dev/fd/{ends[1]}"
    assert "terminal" in dcma("tx", "sent", "-o", terminal, status=2)
    assert "terminal" in dcma("rx", terminal, "-o", "out", status=2)
    for end in ends:
        os.close(end)


@pytest.mark.parametrize("share", [1, 0.3])
def test_a_pipe_that_stays_open_holds_up_neither_the_file_nor_ctrl_c(samples, tmp_path, share):
    with started("rx", "-", "-o", "out", "--format", "cs8", *LINK, stdin=subprocess.PIPE) as rx:
        rx.stdin.buffer.write(samples[: int(share * len(samples))] + bytes(2**16))
        rx.stdin.flush()
        if share < 1:
            await_file(rx, tmp_path, ".dcma-*/*")
            rx.send_signal(signal.SIGINT)
        assert rx.wait(60) == (share < 1)
    assert Path("out.partial" if share < 1 else "out").read_bytes()[:200] == CONTENT[:200]


def test_unframed_bits_flow_while_the_samples_do(samples):
    words = ["rx", "-", "-o", "-", "--format", "cs8", "--unframed", *LINK]
    with started(*words, stdin=subprocess.PIPE) as rx:
        rx.stdin.buffer.write(samples)
        rx.stdin.flush()
        assert set(rx.stdout.buffer.read(5000)) == {0, 1}


def test_a_reader_that_leaves_ends_tx_quietly(dcma):
    with started("tx", "sent", "-o", "-", "--repeat", "1e6") as tx:
        tx.stdout.buffer.read(1000)
        tx.stdout.close()
        assert (tx.wait(60), tx.stderr.read()) == (1, "")
