# SPDX-License-Identifier: GPL-3.0-or-later
"""Replay the recorded error-rate curves, and fail on a loss beyond sampling error."""

import argparse
import json
import sys
from pathlib import Path

from curves.trials import CURVES
from curves.verdict import is_worse
from gnuradio import dcma

REFERENCE = Path(__file__).with_name("reference.json")
RECEIVERS = list(dict.fromkeys(curve.receiver for curve in CURVES))


def measure(receiver):
    """For each point: its name, each seed's errors, and how many there could be in all."""
    for curve in CURVES:
        for users, snr_db in curve.points if receiver in (None, curve.receiver) else ():
            trials = [curve.trial(seed, users, snr_db) for seed in range(curve.seeds)]
            errors, chances = zip(*trials, strict=True)
            yield (
                f"{curve.receiver}, {curve.name}, N={users}, {snr_db} dB",
                errors,
                sum(chances),
            )


def record(receiver):
    points = json.loads(REFERENCE.read_text()) if receiver else {}
    for name, errors, chances in measure(receiver):
        points[name] = {"version": dcma.__version__, "errors": errors}
        print(f"{name:48}{sum(errors) / chances:10.2e}", flush=True)
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(it)}" for key, it in points.items())
    REFERENCE.write_text(f"{{\n{lines}\n}}\n")
    return 0


def replay(receiver):
    points, losses = json.loads(REFERENCE.read_text()), 0
    print(f"{'error rate':48}{'recorded':>10}{'now':>10}")
    for name, errors, chances in measure(receiver):
        before = points[name]["errors"]
        worse, better = is_worse(errors, before), is_worse(before, errors)
        rates = f"{sum(before) / chances:10.2e}{sum(errors) / chances:10.2e}"
        print(f"{name:48}{rates}{'  WORSE' * worse}{'  better' * better}", flush=True)
        losses += worse
    return 1 if losses else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="./run curves", description=__doc__)
    parser.add_argument("receiver", nargs="?", choices=RECEIVERS, help="default: all")
    parser.add_argument("--record", action="store_true", help="replace the reference")
    args = parser.parse_args()
    sys.exit((record if args.record else replay)(args.receiver))
