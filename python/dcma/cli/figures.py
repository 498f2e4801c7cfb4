# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma figures: recompute the paper's figures and numbers."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..study.figures import gallery
from ..study.figures.claims import claims
from ..study.sweep import workers
from . import options
from .output import print_json
from .progress import share_bar


def configure(parser: ArgumentParser) -> None:
    options.add(parser, "--seed", "--json")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("figures"),
        metavar="DIR",
        help="the folder for the PNG and PDF files (default: figures)",
    )


def run(args: Namespace) -> int:
    seed = options.seed(args)
    args.output.mkdir(parents=True, exist_ok=True)
    with workers.local() as running:
        with share_bar("counting errors") as progress:
            counted = gallery.count_errors(running, seed, progress)
        with share_bar("drawing") as progress:
            paths = gallery.save_all(args.output, counted, running, progress)

    numbers = claims(counted)
    if args.json:
        rows = [{"quantity": c.quantity, "paper": c.paper, "ours": c.ours} for c in numbers]
        print_json({"files": [str(path) for path in paths], "numbers": rows})
        return 0
    lines = [
        ("quantity", "paper", "ours"),
        *((c.quantity, c.paper, c.shown()) for c in numbers),
    ]
    first, second = (max(len(line[column]) for line in lines) for column in (0, 1))
    for quantity, paper, ours in lines:
        print(f"{quantity:{first}}  {paper:{second}}  {ours}")
    print(
        f"\nThe figures, as PNG and PDF, and the counted errors, as CSV, are in {args.output}"
    )
    return 0
