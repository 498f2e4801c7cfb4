# SPDX-License-Identifier: GPL-3.0-or-later
"""Compare the families' taps on the default link with direct-sequence codes."""

import numpy as np
from direct_sequence import direct_sequence, unrelated_codes
from gnuradio import dcma
from gnuradio.dcma.cli.output import print_table
from gnuradio.dcma.model.codes import FAMILIES
from scipy import fft

LINK = dcma.Link()
OFFSETS = (0.1, 0.25, 0.5)  # times 1/swing
UPSAMPLING = 2  # lags and instants a quarter of 1/B apart miss at most 0.2 dB of a peak


def pulses(link, codes):
    """Of unit energy."""
    designed = (dcma.phaser_taps(link, code) for code in codes)
    return [taps / np.linalg.norm(taps) for taps in designed]


def peaks(spectra):
    """The highest envelope of each signal, from spectra whose middle bin is 0 Hz."""
    return UPSAMPLING * np.abs(fft.ifft(spectra, UPSAMPLING * spectra.shape[-1])).max(axis=-1)


def spectra_of(signals):
    """With room for every lag of a correlation."""
    size = fft.next_fast_len(2 * max(map(len, signals)))
    return np.array([fft.fftshift(fft.fft(signal, size)) for signal in signals])


def offset_peak(pulse, offset):
    """The decoded peak, at the best lag."""
    seconds = np.arange(len(pulse)) / LINK.sample_rate
    sent, heard = spectra_of(
        [pulse, pulse * np.exp(2j * np.pi * offset / LINK.swing * seconds)]
    )
    return peaks(heard * sent.conj())


def figures(signals, paired):
    """By name, the mean and the worst of each figure. If paired, they come as m and -m."""
    spectra = spectra_of(signals)
    # Negating both codes mirrors their correlation, so the positive ones see every pair.
    firsts = range(0, len(signals) - 1, 2 if paired else 1)
    pairs = [peaks(spectra[i + 1 :] * spectra[i].conj()) for i in firsts]
    papr = 10 * np.log10(peaks(spectra) ** 2 * LINK.samples_per_bit)
    highest = {
        "cross-correlation": (np.concatenate(pairs), ".2f"),
        "taps": (list(map(len, signals)), ".0f"),
        "peak to mean, dB": (papr, ".1f"),
    }
    cells = {name: f"{np.mean(v):{f}} / {max(v):{f}}" for name, (v, f) in highest.items()}
    opposites = [row[0] for row in pairs]
    cells["m with -m"] = f"{np.mean(opposites):.2f} / {max(opposites):.2f}" if paired else ""
    for offset in OFFSETS:
        kept = [offset_peak(pulse, offset) for pulse in signals[:: firsts.step]]
        cells[f"peak at offset {offset}"] = f"{np.mean(kept):.2f} / {min(kept):.2f}"
    return cells


def configure(parser):
    parser.add_argument(
        "--users",
        type=int,
        choices=range(2, 1001),
        metavar="N",
        default=200,
        help="default: 200",
    )


def run(args):
    codes = dcma.default_codes(args.users)
    columns = {name: figures(pulses(dcma.Link(family=name), codes), True) for name in FAMILIES}
    for chips in round(LINK.dsbp), round(LINK.bandwidth * LINK.bit_period):
        with direct_sequence(chips):
            columns[f"{chips} chips"] = figures(
                pulses(LINK, unrelated_codes(args.users)), False
            )
    rows = ((name, *(cells[name] for cells in columns.values())) for name in columns["random"])
    print_table(("mean / worst", *columns), rows)
