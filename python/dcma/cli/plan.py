# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma plan: work out a link budget in closed form."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from ..model import code_search, theory
from ..model.budget import LOG_BEP, Budget
from ..model.codes import default_codes
from ..model.link import Link
from ..model.radios import USRPS
from . import options, plan_report, quantities, ranges
from .output import print_json


def configure(parser: ArgumentParser) -> None:
    options.add(parser, *options.LINK, *options.USERS, "--snr", "--seed", "--json")
    parser.add_argument(
        "--alpha2",
        type=ranges.power_range,
        default=(1.0, 1.0),
        metavar="P[:P]",
        help="power of each interferer, or its uniform range (default: 1)",
    )
    parser.add_argument(
        "--target-ber",
        type=quantities.number,
        metavar="P",
        help="find the most users, and the least DSBP, SNR or beam forming, for this rate",
    )
    parser.add_argument(
        "--detector",
        choices=["envelope", "coherent"],
        help="meet the target with this detector only (default: both)",
    )
    parser.add_argument(
        "--optimize-codes",
        action="store_true",
        help="search for the codes with the lowest worst-case MAI peak",
    )
    parser.add_argument(
        "--max-order",
        type=quantities.integer,
        metavar="M",
        help="greatest order in that search (default: 32, or twice the users)",
    )


def run(args: Namespace) -> int:
    if args.max_order is not None and not args.optimize_codes:
        raise ValueError("--max-order bounds the code search; give --optimize-codes too")
    link, codes = options.link(args), options.codes(args)
    budget = Budget(link, len(codes), args.snr, sum(args.alpha2) / 2)
    result = _figures(budget) | {"usrps": _radios(link)}
    if args.target_ber is not None:
        detectors = [name for name in LOG_BEP if name.startswith(args.detector or "")]
        needs = {name: asdict(budget.needs(args.target_ber, name)) for name in detectors}
        result["target"] = {"ber": args.target_ber, **needs}
    if args.optimize_codes:
        result["optimized"] = _optimized(link, codes, args.max_order, options.seed(args))
    (print_json if args.json else plan_report.show)(result)
    return 0


def _figures(budget: Budget) -> dict[str, Any]:
    link, sinr = budget.link, budget.sinr
    two_swings = 2 * link.swing / link.bit_period
    return {
        **asdict(link),
        "dsbp": link.dsbp,
        "users": budget.users,
        "alpha2": budget.alpha2,
        "snr_db": budget.snr_db,
        "sir": budget.sir,
        "sir_at_two_swings": budget.sir * two_swings,
        "sinr": sinr,
        "bep": {name: budget.bep(name) for name in LOG_BEP},
        "log10_bep": {name: log_bep(sinr) / math.log(10) for name, log_bep in LOG_BEP.items()},
        "best_threshold": theory.best_threshold(sinr),
        "bit_rate": link.bit_rate,
        "spectral_efficiency": theory.spectral_efficiency(link, budget.users),
    }


def _radios(link: Link) -> list[dict[str, Any]]:
    """Only those that can carry the band, each with the rate at which it would."""
    return [
        {"name": radio.name, "sample_rate": min(link.sample_rate, radio.max_sample_rate)}
        for radio in USRPS
        if link.bandwidth <= radio.max_bandwidth
    ]


def _optimized(
    link: Link, given: tuple[int, ...], max_order: int | None, seed: int
) -> dict[str, Any]:
    users = len(given)
    if max_order is None:
        max_order = code_search.default_max_order(users)
    best = code_search.best_codes(link, users, max_order, seed)
    peak, paper_peak, given_peak = (
        code_search.worst_peak(link, codes) for codes in (best, default_codes(users), given)
    )
    return {
        "codes": best,
        "max_order": max_order,
        "worst_peak": peak,
        "paper_codes": default_codes(users),
        "paper_worst_peak": paper_peak,
        "given_codes": given,
        "given_worst_peak": given_peak,
        "gain_db": 20 * math.log10(paper_peak / peak),
    }
