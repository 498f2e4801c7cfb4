# SPDX-License-Identifier: GPL-3.0-or-later
"""Every figure, under the number that it has in the paper."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from ..air import Progress
from ..plot_style import PAGE, drawing
from ..sweep import results, runner
from ..sweep.workers import Workers
from . import codes, error_rates, experiment, interference
from .error_rates import BEAM_FORMING, EQUAL_POWERS, Sweeps


def count_errors(workers: Workers, seed: int, progress: Progress) -> Sweeps:
    """Run the trials behind the error-rate figures."""
    sweeps = error_rates.sweeps(seed)
    for done, sweep in enumerate(sweeps.values()):
        runner.run(sweep, workers, partial(_part, progress, done, len(sweeps)))
    return sweeps


def save_all(folder: Path, counted: Sweeps, workers: Workers, progress: Progress) -> list[Path]:
    """Write each figure as PNG and PDF, and the counts as CSV. Returns the paths."""
    jobs = [
        workers.submit(_save, folder / name, *how) for name, how in _figures(counted).items()
    ]
    written = []
    for done, job in enumerate(jobs, 1):
        written += job.result()
        progress(done / len(jobs))
    for detector, sweep in counted.items():
        written.append(folder / f"counted_{detector}.csv")
        results.write_csv(written[-1], sweep)
    return written


def _save(stem: Path, draw: Callable[[Figure], None], height: float) -> list[Path]:
    paths = [stem.with_suffix(suffix) for suffix in (".png", ".pdf")]
    with drawing(*paths, size=(PAGE, height)) as figure:
        draw(figure)
    return paths


def _figures(counted: Sweeps) -> dict[str, tuple[Callable[[Figure], None], float]]:
    """How to draw each, and its height in inches."""
    against_users = partial(error_rates.draw_against_users, counted=counted)
    return {
        "fig02_codes": (codes.draw_codes, 2.5),
        "fig03a_cascades_mixed": (partial(codes.draw_cascades, name="mixed"), 4.4),
        "fig03b_cascades_odd": (partial(codes.draw_cascades, name="odd"), 4.4),
        "fig03c_cascades_even": (partial(codes.draw_cascades, name="even"), 4.4),
        "fig04_delays_and_envelopes": (codes.draw_delays_and_envelopes, 6.2),
        "fig06_pulse_generator": (experiment.draw_pulse_generator, 5.2),
        "fig08_channel": (experiment.draw_channel, 2.5),
        "fig10_phasers": (experiment.draw_phasers, 3.6),
        "fig12_experiment_2x2": (experiment.draw_waveforms, 6.2),
        "fig13_mai_pairs": (interference.draw_pairs, 7.6),
        "fig14_mai_4x4": (interference.draw_four_pairs, 4.8),
        "fig15_bep_users": (partial(against_users, curves=EQUAL_POWERS), 3.2),
        "fig16_bep_beam_forming": (partial(against_users, curves=BEAM_FORMING), 3.2),
        "fig17_bep_snr": (partial(error_rates.draw_against_snr, counted=counted), 3.2),
    }


def _part(progress: Progress, done: int, parts: int, share: float) -> None:
    progress((done + share) / parts)
