# SPDX-License-Identifier: GPL-3.0-or-later
"""How many users dcma rx --detector joint holds behind a radio that does not wait.

Every user sends packets back to back at SNR 20 dB on a link of DSBP 100, with its own
carrier offset. The air is made beforehand, noise and all, and the virtual radio plays it in
a loop with realtime=1. A number of users is held if there is no overflow and 95 % of the
packets arrive.
"""

import math
import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, dcma, gr
from gnuradio.dcma.blocks.station import Station
from gnuradio.dcma.cli import quantities
from gnuradio.dcma.cli.output import note, print_json, print_table
from gnuradio.dcma.io.destination import Destination
from gnuradio.dcma.io.radio.ends import open_source
from gnuradio.dcma.io.radio.settings import Radio
from gnuradio.dcma.io.transfer.reassembly import Assembler
from gnuradio.dcma.io.transfer.receiving import Listener
from gnuradio.dcma.model.receiver import Receiver

_SNR_DB = 20
_PAYLOAD = 200  # bytes
_LEAST_DELIVERED = 0.95
_MOST_USERS = 200
_PEAK = 0.9


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sample-rates",
        nargs="+",
        type=quantities.sample_rate,
        default=[2e6, 20e6],
        metavar="HZ",
        help="default: 2M 20M",
    )
    parser.add_argument(
        "--duration", type=quantities.duration, default=30.0, help="default: 30s"
    )
    parser.add_argument("--threads", type=quantities.integer, default=1, help="default: 1")
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def run(args: Namespace) -> int:
    rows = [most_users(rate, args.duration, args.threads) for rate in args.sample_rates]
    if args.json:
        print_json({"seconds": args.duration, "threads": args.threads, "rates": rows})
    else:
        print_table(
            ("MS/s", "users"), ((row["sample_rate"] / 1e6, row["users"]) for row in rows)
        )
    return 0


def most_users(rate: float, seconds: float, threads: int) -> dict[str, Any]:
    """Double the users until they are not held, and then bisect to within a tenth."""
    link = dcma.Link(rate / 2, 200 / rate)
    held, lost, trials = 0, _MOST_USERS + 1, []
    while lost - held > max(held // 10, 1):
        doubling = lost > _MOST_USERS and held < _MOST_USERS / 2
        users = max(2 * held, 1) if doubling else (held + lost) // 2
        trials.append(trial := receive(link, users, seconds, threads))
        note(f"{rate / 1e6:g} MS/s: {trial}")
        if trial["overflows"] == 0 and trial["delivered"] >= _LEAST_DELIVERED:
            held = users
        else:
            lost = users
    return {"sample_rate": rate, "users": held, "trials": trials}


class _Decided(Exception):
    """Ends a trial at its first overflow, or when its time is up."""


def receive(link: dcma.Link, users: int, seconds: float, threads: int) -> dict[str, Any]:
    """Run the flowgraph of dcma rx."""
    codes = dcma.default_codes(users)
    with tempfile.TemporaryDirectory() as folder, Destination(Path(folder, "out")) as nowhere:
        period = write_air(Path(folder, "air"), link, codes)
        source = open_source(Radio(f"type=virtual,realtime=1,loop=1,air={folder}/air"), link)
        listener, wanted = Listener(link, source, seconds), seconds * link.sample_rate
        station = Station.for_packets(link, codes, Receiver("joint", threads=threads))
        read = 0

        def tick() -> None:
            nonlocal read
            read = station.blocks[0].nitems_read(0)
            if source.overflows or read >= wanted:
                raise _Decided

        with suppress(_Decided):
            listener.receive_files(station, {code: Assembler(nowhere) for code in codes}, tick)
    # On average the two ends of the run cut one packet of each user.
    sent = users * max(read / period - 1, 1)
    arrived = sum(quality.packets for quality in listener.quality.values())
    return {"users": users, "overflows": source.overflows, "delivered": min(arrived / sent, 1)}


def write_air(path: Path, link: dcma.Link, codes: tuple[int, ...]) -> int:
    """One period of sc16, with a packet of each user that wraps around. Returns its length."""
    rng = np.random.default_rng(0)
    bursts = (_burst(link, code, rng.bytes(_PAYLOAD)) for code in codes)
    period = len(_burst(link, codes[0], bytes(_PAYLOAD))) + 32 * round(link.samples_per_bit)
    air = rng.standard_normal(2 * period).view(complex) * math.sqrt(
        link.noise_power(_SNR_DB) / 2
    )
    for burst in bursts:
        offset = rng.uniform(-0.1, 0.1) / link.swing / link.sample_rate
        turned = burst * np.exp(2j * np.pi * (offset * np.arange(len(burst)) + rng.random()))
        air[(rng.integers(period) + np.arange(len(burst))) % period] += turned
    parts = air.view(float)
    np.rint(parts * (_PEAK * 32767 / np.abs(parts).max())).astype("<i2").tofile(path)
    return period


def _burst(link: dcma.Link, code: int, payload: bytes) -> np.ndarray:
    top, sender, kept = (
        gr.top_block(),
        dcma.packet_transmitter(link, code),
        blocks.vector_sink_c(),
    )
    sender.send(payload)
    sender.finish()
    top.connect(sender, kept)
    top.run()
    return np.array(kept.data())
