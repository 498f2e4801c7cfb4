# SPDX-License-Identifier: GPL-3.0-or-later
"""./run bench: our speed as ratios to peers in the same run.

Each file NAME_race.py here adds ratios. Its ``measure(rounds)`` returns a dictionary of
``contest.ratio`` results by JSON key, and its ``TARGETS`` gives the least that some should be.

Each file NAME_command.py adds ``./run bench NAME``, with ``configure(parser)`` and
``run(args)`` as a command of dcma has. Its docstring is the help.
"""

import os
import sys
from importlib import import_module
from pathlib import Path

os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
sys.path.append(str(Path(__file__).parents[1]))

import scaling
from gnuradio.dcma.cli import quantities
from gnuradio.dcma.cli.main import Parser
from gnuradio.dcma.cli.output import PLOT_TYPES, check_output, note, print_json, print_table
from soak import soak


def modules(kind: str) -> dict[str, str]:
    """The modules NAME_kind in this folder, by NAME with hyphens."""
    return {
        path.stem.removesuffix(f"_{kind}").replace("_", "-"): path.stem
        for path in sorted(Path(__file__).parent.glob(f"*_{kind}.py"))
    }


RACES, COMMANDS = modules("race"), modules("command")


def measure(rounds: int, only: list[str] | None) -> dict:
    details, targets = {}, {}
    for name in only or RACES:
        note(f"{name} race")
        module = import_module(RACES[name])
        details |= module.measure(rounds)
        targets |= getattr(module, "TARGETS", {})
    ratios = {name: detail["median"] for name, detail in details.items()}
    result = {"ratios": ratios, "targets": targets, "details": details}
    if only:
        return result
    note("scaling")
    return result | {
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
                row["rate"] / 1e6,
                row["peer"],
                row["peer_rate"] / 1e6,
                row["median"],
                f"{row['low']:.3g} to {row['high']:.3g}",
                result["targets"].get(name, ""),
            )
            for name, row in result["details"].items()
        ),
    )
    if "joint" in result:
        show_scaling(result)


def show_scaling(result: dict) -> None:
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


def run_command(name: str, words: list[str]) -> int | None:
    module = import_module(COMMANDS[name])
    parser = Parser(prog=f"./run bench {name}", description=module.__doc__)
    module.configure(parser)
    return module.run(parser.parse_args(words))


def main() -> None:
    parser = Parser(
        prog="./run bench",
        description=__doc__.splitlines()[0],
        epilog=f"Longer runs, each with its own --help: ./run bench {{{','.join(COMMANDS)}}}",
    )
    parser.add_argument("--only", nargs="+", choices=RACES, help="run just these races")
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
    result = soak(args.soak, args.samples) if args.soak else measure(args.rounds, args.only)
    (print_json if args.json or args.soak else show)(result)


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in COMMANDS:
        sys.exit(run_command(sys.argv[1], sys.argv[2:]))
    main()
