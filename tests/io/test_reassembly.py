# SPDX-License-Identifier: GPL-3.0-or-later
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.dcma.errors import JobError
from gnuradio.dcma.io.destination import Destination
from gnuradio.dcma.io.transfer import pieces
from gnuradio.dcma.io.transfer.pieces import Piece, Transfer
from gnuradio.dcma.io.transfer.reassembly import Assembler, Runs

CONTENT = np.random.default_rng(0).bytes(950)


@pytest.fixture
def cut(tmp_path):
    def payloads(content, size=100):
        (tmp_path / "sent").write_bytes(content)
        with pieces.outgoing(tmp_path / "sent", size) as file:
            return list(file.payloads())

    return payloads


@pytest.fixture
def assembler(tmp_path):
    with Destination(tmp_path / "out") as destination:
        yield Assembler(destination)


def feed(assembler, payloads):
    for payload in payloads:
        assembler.add(payload)


def test_the_format_is_pinned(cut):
    header = "4446 01 0002 0000000000000003 ba7816bf8f01cfea"
    expected = [f"{header} 00000000 6162", f"{header} 00000001 63"]
    assert cut(b"abc", 2) == [bytes.fromhex(text) for text in expected]


@pytest.mark.parametrize("length", [0, 1, 99, 100, 101, 950])
def test_any_length_arrives_in_any_order_and_only_when_whole(cut, assembler, tmp_path, length):
    first, *rest = cut(CONTENT[:length])
    feed(assembler, rest[::-1] * 2)
    assert not (tmp_path / "out").exists()
    assembler.add(first)
    assert (tmp_path / "out").read_bytes() == CONTENT[:length]
    assert assembler.keep_partial() is None


def test_holes_are_listed_and_zero_in_a_partial_that_replaces_nothing(cut, assembler, tmp_path):
    for name in ("out", "out.partial"):
        (tmp_path / name).write_text("old")
    payloads = cut(CONTENT)
    feed(assembler, payloads[1:4] + payloads[6:])
    assert assembler.best.arrived.missing(10) == [(0, 0), (4, 5)]
    kept = assembler.keep_partial()
    assert kept == tmp_path / "out.2.partial"
    assert kept.read_bytes() == bytes(100) + CONTENT[100:400] + bytes(200) + CONTENT[600:]
    assert (tmp_path / "out").read_text() == (tmp_path / "out.partial").read_text() == "old"


def test_a_wrong_checksum_withholds_the_file_until_a_repeat(cut, assembler, tmp_path):
    payloads = cut(CONTENT)
    feed(
        assembler, [replace(pieces.unpack(payloads[0]), data=bytes(100)).pack(), *payloads[1:]]
    )
    assert assembler.best.damaged and not (tmp_path / "out").exists()
    feed(assembler, payloads)
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_two_files_on_one_code_are_not_mixed(cut, assembler, tmp_path):
    feed(assembler, cut(CONTENT[::-1])[:9] + cut(CONTENT))
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_a_newer_format_is_noticed(assembler):
    assembler.add(b"DF\x02anything")
    assert assembler.newer and assembler.best is None


def forgeries(random, model):
    """Random bytes, damaged headers, and consistent headers with huge claims."""
    yield random.bytes(random.integers(0, 60))
    damaged = bytearray(model)
    damaged[random.integers(21)] ^= random.integers(1, 256)
    yield bytes(damaged[: random.choice([len(damaged), random.integers(len(damaged))])])
    count = int(2 ** random.uniform(2, 32))
    claim = Transfer(100, 100 * count, random.bytes(8))
    yield Piece(claim, int(random.choice([0, count // 2, count - 1])), bytes(100)).pack()


def test_forged_packets_allocate_nothing_large_and_block_nothing(cut, assembler, tmp_path):
    random, payloads = np.random.default_rng(0), cut(CONTENT)
    feed(assembler, payloads[:2])
    tracemalloc.start()
    for _ in range(1000):
        feed(assembler, forgeries(random, payloads[0]))
        assert len(assembler.best.arrived.missing(assembler.best.transfer.count)) < 3
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    scratch = [file.stat().st_size for file in tmp_path.glob(".dcma-*/*")]
    assert peak < 1e6
    assert len(scratch) <= 8 and max(scratch) < 17e6
    feed(assembler, payloads[2:])
    assert (tmp_path / "out").read_bytes() == CONTENT


def test_a_file_beyond_the_free_reach_arrives(cut, assembler, tmp_path):
    content = CONTENT * 20_000
    feed(assembler, cut(content, pieces.MAX_PIECE_SIZE))
    assert (tmp_path / "out").read_bytes() == content


def test_runs_agree_with_a_set():
    runs, seen = Runs(), set()
    for index in np.random.default_rng(0).integers(0, 60, 300).tolist():
        runs.add(index)
        seen.add(index)
        gaps = runs.missing(60)
        assert {i for a, b in gaps for i in range(a, b + 1)} == set(range(60)) - seen
        assert runs.count == len(seen)


def test_a_file_that_changes_while_it_is_sent_is_reported(tmp_path):
    (tmp_path / "log").write_bytes(CONTENT)
    with pieces.outgoing(tmp_path / "log", 100) as file:
        (tmp_path / "log").write_bytes(CONTENT[::-1])
        with pytest.raises(JobError, match="changed while"):
            list(file.payloads())
