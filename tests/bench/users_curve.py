# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rate against users, for both families, in a room, and for direct-sequence codes.

The counts are kept in a .json file beside the picture, and only missing points are measured.
"""

import json
import time
from contextlib import nullcontext
from dataclasses import asdict, dataclass

import numpy as np
from direct_sequence import direct_sequence, unrelated_codes
from gnuradio import dcma
from gnuradio.dcma.cli.output import note
from gnuradio.dcma.io.atomic import replacing
from gnuradio.dcma.model import theory
from gnuradio.dcma.study.plot_style import COLORS, GREY, drawing
from gnuradio.dcma.study.rooms import NamedRoom
from gnuradio.dcma.study.sweep import trials, workers
from gnuradio.dcma.study.sweep.settings import Method, Point
from gnuradio.dcma.study.sweep.tally import Tally
from matplotlib.lines import Line2D

LINK, SNR_DB, BITS, GEOMETRIES = dcma.Link(), 20, 1000, 4
OVERLOADED = 0.01  # the error rate at which a series ends
SECONDS = 330  # after which no further point is begun
CROWDS = (50, 100, 150, 200, 250, 300, 350, 400, 450, 500, 550, 600)


@dataclass(frozen=True)
class Series:
    """With offsets, each user has its own, within ±20 ppm and ±0.1 / swing."""

    label: str
    users: tuple[int, ...] = CROWDS
    detector: str = "joint"
    family: str = "random"
    room: str = "los"
    offsets: bool = False
    chips: int = 0

    def point(self, users):
        codes = unrelated_codes(users) if self.chips else dcma.default_codes(users)
        offsets = {"clock_ppm": 20, "carrier_offset": 0.1 / LINK.swing} if self.offsets else {}
        link, room = dcma.Link(family=self.family), NamedRoom.open(self.room)
        return Point(link, codes, SNR_DB, room=room, **offsets)


SERIES = (
    Series("Joint receiver, random codes"),
    Series("Envelope detector, Chebyshev codes", (4, 8, 12, 24, 48), "envelope", "chebyshev"),
    Series("Joint, random codes, TDL-A at 50 ns, offsets", room="tdl-a", offsets=True),
    Series("Joint, Chebyshev codes", family="chebyshev"),
    Series("Joint, direct sequence, 200 chips", chips=round(LINK.bandwidth * LINK.bit_period)),
)


def trial(series, users, geometry):
    method = Method(series.detector, "random", BITS)
    with direct_sequence(series.chips) if series.chips else nullcontext():
        return trials.run_trials(series.point(users), method, geometry, geometry + 1)


def missing(counts):
    """The unmeasured point with the fewest users, as (users, series), or None."""
    points = (
        (users, series)
        for series in SERIES
        if all(tally.ber < OVERLOADED for tally in counts[series.label].values())
        for users in series.users
        if users not in counts[series.label]
    )
    return min(points, key=lambda point: point[0], default=None)


def load(path):
    """The tallies by series and users, if they were counted under today's conditions."""
    stored = json.loads(path.read_text()) if path.exists() else {}
    kept = stored["series"] if stored.get("conditions") == conditions() else {}
    if kept:
        note(f"Keeping the counts in {path}; delete it to measure them again.")
    return {
        series.label: {int(n): Tally(**row) for n, row in kept.get(series.label, {}).items()}
        for series in SERIES
    }


def save(path, counts):
    rows = {
        name: {n: asdict(t) for n, t in tallies.items()} for name, tallies in counts.items()
    }
    with replacing(path) as scratch:
        scratch.write_text(
            json.dumps({"conditions": conditions(), "series": rows}, indent=1) + "\n"
        )


def conditions():
    return {"dsbp": LINK.dsbp, "snr_db": SNR_DB, "bits": BITS, "geometries": GEOMETRIES}


def measure(path, counts):
    deadline = time.monotonic() + SECONDS
    with workers.local(None, max(CROWDS)) as pool:
        while point := missing(counts):
            if time.monotonic() > deadline:
                note(f"Stopped after {SECONDS} s; the same command measures the rest.")
                return
            users, series = point
            futures = [pool.submit(trial, series, users, n) for n in range(GEOMETRIES)]
            tally = counts[series.label][users] = sum((f.result() for f in futures), Tally())
            note(f"{series.label}: {users} users, {tally.ber:.1e}")
            save(path, counts)


def draw(picture, counts):
    with drawing(picture, size=(5.6, 4)) as figure:
        axes = figure.subplots()
        every = np.arange(2, max(max(tallies, default=2) for tallies in counts.values()) + 1)
        formula = [theory.bep_coherent(theory.sinr(theory.sir(LINK, n), SNR_DB)) for n in every]
        keys = []
        for (label, tallies), color, marker in zip(
            counts.items(), COLORS, "os^Dv", strict=False
        ):
            users = np.array(sorted(tallies))
            rates = np.array([max(tallies[n].errors, 1) / tallies[n].bits for n in users])
            seen = np.array([tallies[n].errors > 0 for n in users], bool)
            axes.plot(users, rates, color=color, marker=marker, markerfacecolor="white")
            axes.plot(users[seen], rates[seen], marker, color=color)
            keys.append(Line2D([], [], color=color, marker=marker, label=label))
        keys += axes.plot(every, formula, "--", color=GREY, label="The paper's formula")
        hollow = "No error seen, drawn at one error"
        keys.append(Line2D([], [], color=GREY, marker="o", mfc="white", ls="", label=hollow))
        axes.axhline(1e-3, color="black", linewidth=0.6, linestyle=":")
        axes.set(xlabel="Users", ylabel="Bit error rate", xlim=(0, None))
        axes.set(yscale="log", ylim=(2e-7, 1))
        axes.set_title(f"DSBP {LINK.dsbp:g}, SNR {SNR_DB} dB, equal power, one antenna, no FEC")
        axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)


def curve(picture):
    """Measures what is missing, prints every point and draws them."""
    path = picture.with_suffix(".json")
    counts = load(path)
    if missing(counts):
        measure(path, counts)
    for label, tallies in counts.items():
        print(label, *(f"{n}: {tallies[n].ber:.1e}" for n in sorted(tallies)), sep="\n    ")
    draw(picture, counts)
