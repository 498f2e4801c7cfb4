# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma sweep: measure error rates over random geometries."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..errors import JobError
from ..study.sweep import results, runner, workers
from ..study.sweep.checkpoint import Checkpoint
from . import sweep_options
from .output import PLOT_TYPES, check_output, note, print_json, print_table
from .progress import share_bar
from .quantities import engineering

_WRITERS = {".csv": results.write_csv, ".json": results.write_json}


def configure(parser: ArgumentParser) -> None:
    sweep_options.configure(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the points as .csv or .json; may be repeated",
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw them beside theory: .png, .pdf or .svg"
    )
    parser.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="resume from this .json file, and keep it up to date (default: one in ~/.cache)",
    )


def run(args: Namespace) -> int:
    sweep = sweep_options.sweep(args)
    for path in args.output:
        check_output("output type", path, _WRITERS)
    if args.plot:
        check_output("plot type", args.plot, PLOT_TYPES)
    checkpoint = Checkpoint(sweep, args.checkpoint)
    if done := checkpoint.resume():
        note(f"Resuming from {checkpoint.path}, with {done} geometries done.")
    if sweep.unfinished():
        _finish(sweep, checkpoint, args)

    for path in args.output:
        _WRITERS[path.suffix.lower()](path, sweep)
    if args.plot:
        from ..study.sweep import plot

        plot.save(sweep, args.plot)
    if args.json:
        print_json(results.document(sweep))
    else:
        _show(sweep)
    checkpoint.release()
    return 0


def _finish(sweep: runner.Sweep, checkpoint: Checkpoint, args: Namespace) -> None:
    if args.scheduler:
        pool = workers.cluster(args.scheduler, note)
    else:
        pool = workers.local(args.workers, sweep.buffers())
    if args.checkpoint:
        checkpoint.save()
    try:
        with pool as running, share_bar() as show:

            def progress(share: float) -> None:
                show(share)
                checkpoint.save_if_due()

            runner.run(sweep, running, progress)
    except (KeyboardInterrupt, JobError) as error:
        if any(tally.geometries for tally in sweep.tallies.values()) and checkpoint.save():
            raise JobError(f"{str(error) or 'interrupted'}; the same command resumes") from None
        raise
    checkpoint.save()


def _show(sweep: runner.Sweep) -> None:
    print(f"OOK, {sweep.conditions()}")
    lines = [_line(point) for point in results.document(sweep)["points"]]
    print_table(tuple(lines[0]), (list(line.values()) for line in lines))


def _line(point: dict[str, Any]) -> dict[str, object]:
    powers = dict.fromkeys((point["alpha2_min"], point["alpha2_max"]))
    lower = f"{point['ci_low']:.2e} to" if point["errors"] else "under"
    spread = point.get("delay_spread")
    return {
        "users": point["users"],
        "SNR": "inf" if point["snr_db"] is None else f"{point['snr_db']:g} dB",
        "bandwidth": engineering(point["bandwidth"], "Hz"),
        "swing": engineering(point["swing"], "s"),
        "alpha2": ":".join(f"{power:g}" for power in powers),
        **({"antennas": point["antennas"]} if "antennas" in point else {}),
        **({} if spread is None else {"spread": engineering(spread, "s")}),
        "BER": f"{point['ber']:.2e}" if point["errors"] else "0",
        "95 % interval": f"{lower} {point['ci_high']:.2e}",
        "theory": f"{point['theory']:.2e}",
        "errors": point["errors"],
        "bits": point["bits"],
        "geometries": f"{point['geometries']}{' (cap)' * (point['stopped_by'] == 'cap')}",
    }
