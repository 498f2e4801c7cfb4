# SPDX-License-Identifier: GPL-3.0-or-later
"""./run bench: our speed as ratios to peers in the same run."""

import os
import sys
from pathlib import Path

os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
sys.path.append(str(Path(__file__).parents[1]))

import flowgraph_race
import kernel_race
import scaling
from gnuradio.dcma.cli import quantities
from gnuradio.dcma.cli.main import Parser
from gnuradio.dcma.cli.output import PLOT_TYPES, check_output, note, print_json, print_table
from soak import soak

TARGETS = {
    "phaser": 1.3,
    "transmitter": 10,
    "receiver_locked": 10,
    "receiver_flowgraph": 2.5,
    "packet_search": 0.8,
    "packet_flowgraph": 1.5,
}


def measure(rounds: int) -> dict:
    note("kernels")
    details = kernel_race.measure(rounds)
    note("flowgraphs")
    details |= flowgraph_race.measure(rounds)
    note("scaling")
    return {
        "ratios": {name: detail["median"] for name, detail in details.items()},
        "targets": TARGETS,
        "details": details,
        "joint": [
            scaling.joint(*size) for size in ((8, 4000), (24, 2000), (48, 1000), (100, 1000))
        ],
        "latency": scaling.latency(20),
        "tenfold": scaling.tenfold(),
    }


def show(result: dict) -> None:
    print_table(
        ("", "MS/s", "peer", "peer MS/s", "ratio", "range", "target"),
        (
            (
                name,
                round(row["rate"] / 1e6),
                row["peer"],
                round(row["peer_rate"] / 1e6),
                row["median"],
                f"{row['low']:.3g} to {row['high']:.3g}",
                TARGETS.get(name, ""),
            )
            for name, row in result["details"].items()
        ),
    )
    print()
    print_table(
        ("joint receiver: users", "MS/s"),
        ((r["users"], r["rate"] / 1e6) for r in result["joint"]),
    )
    print()
    print_table(
        ("simulate, ten times the", "CPU s", "MB"),
        ((n, c["seconds"], round(c["bytes"] / 1e6)) for n, c in result["tenfold"].items()),
    )
    latency = {name: 1e3 * seconds for name, seconds in result["latency"].items()}
    print("\nlast sample to PDU: {median:.2f} ms ({low:.2f} to {high:.2f})".format(**latency))


def main() -> None:
    parser = Parser(prog="./run bench", description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    parser.add_argument(
        "--rounds", type=int, choices=range(1, 100), metavar="N", default=5, help="default: 5"
    )
    parser.add_argument(
        "--soak", choices=["single", "packet", "joint"], help="run that receiver's soak instead"
    )
    parser.add_argument(
        "--samples", type=quantities.integer, default=10**10, help="of the soak (default: 1e10)"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="F.png", help="draw error rate against users instead"
    )
    args = parser.parse_args()
    if args.plot:
        from users_curve import curve  # the one part that needs Matplotlib

        check_output("plot type", args.plot, PLOT_TYPES)
        curve(args.plot)
        return
    if args.soak and args.samples < 10**8:
        parser.error(f"--samples {args.samples} is less than 1e8")
    result = soak(args.soak, args.samples) if args.soak else measure(args.rounds)
    (print_json if args.json or args.soak else show)(result)


if __name__ == "__main__":
    main()
