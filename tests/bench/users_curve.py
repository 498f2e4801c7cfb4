# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rate against users, for each receiver and beside a known-channel bound."""

import numpy as np
from gnuradio import dcma
from gnuradio.dcma.model import theory
from gnuradio.dcma.model.receiver import Receiver
from gnuradio.dcma.model.taps import pulse_template
from gnuradio.dcma.study.plot_style import BLUE, GREEN, GREY, RED, drawing
from gnuradio.dcma.study.simulation import Scenario, random_data, simulate
from scipy.special import ndtr

LINK, SNR_DB, BITS, SEEDS = dcma.Link(), 20, 1000, range(5)
USERS = (4, 8, 12, 24, 48, 100, 125, 150, 175, 200, 225)
FLOOR = 1e-7  # where a point with no errors is drawn


def measured(codes, channel, detector, seed):
    scenario = Scenario(LINK, codes, channel, "ook", Receiver(detector), SNR_DB, seed)
    receptions = simulate(scenario, random_data(len(codes), BITS, seed))
    return np.mean([reception.errors for reception in receptions]) / BITS


def known_channel_mmse(codes, channel, bits=16):
    """The error rate of the best linear detector, from its SINR on a ring of bits."""
    period = int(LINK.samples_per_bit)
    frequencies = np.fft.fftfreq(bits * period, 1 / LINK.sample_rate)
    spectra = np.array(
        [np.fft.fft(pulse_template(LINK, code), bits * period) for code in codes]
    )
    spectra *= channel.gains.T * np.exp(-2j * np.pi * channel.delays.T * frequencies)
    # Frequencies a bit rate apart alias, and the data is real.
    aliases = spectra.reshape(len(codes), period, bits).transpose(2, 1, 0)
    gram = aliases.conj().transpose(0, 2, 1) @ aliases / (period * LINK.oversampling)
    gram = (gram + gram[-np.arange(bits)].conj()) / 2
    inverse = np.linalg.inv(np.eye(len(codes)) + gram * 10 ** (SNR_DB / 10) / 4)
    squared_errors = inverse.diagonal(axis1=1, axis2=2).real.mean(axis=0)
    return ndtr(-np.sqrt(1 / squared_errors - 1)).mean()


def formula(users):
    return theory.bep_coherent(theory.sinr(theory.sir(LINK, users), SNR_DB))


def point(users):
    """The envelope detector, the joint receiver and the bound, in the same geometries."""
    codes, rates = dcma.default_codes(users), []
    for seed in SEEDS:
        channel = dcma.Channel.random(LINK, users, seed=seed).first_receivers(1)
        heard = [measured(codes, channel, detector, seed) for detector in ("envelope", "joint")]
        rates.append([*heard, known_channel_mmse(codes, channel)])
    means = np.mean(rates, axis=0)
    print(users, *(f"{rate:.1e}" for rate in (formula(users), *means)), sep="\t", flush=True)
    return means


def draw(picture, envelope, joint, bound):
    users, every = np.array(USERS), np.arange(2, USERS[-1] + 1)
    with drawing(picture, size=(5.6, 3.8)) as figure:
        axes = figure.subplots()
        axes.semilogy(every, list(map(formula, every)), color=GREY, label="The paper's formula")
        axes.plot(
            users,
            np.where(envelope, envelope, np.nan),
            "s-",
            color=RED,
            label="Envelope detector",
        )
        axes.plot(
            users,
            bound,
            "--",
            color=GREEN,
            label="Reference bound: linear MMSE, channels known",
        )
        axes.plot(
            users, np.where(joint, joint, np.nan), "o-", color=BLUE, label="Joint receiver"
        )
        clean = users[joint == 0]
        axes.plot(
            clean, [FLOOR] * len(clean), "v", color=BLUE, label="Joint receiver: no error seen"
        )
        axes.axhline(1e-3, color="black", linewidth=0.6, linestyle=":")
        axes.set(xlabel="Users", ylabel="Bit error rate", xlim=(0, None), ylim=(FLOOR / 2, 1))
        axes.set_title(f"DSBP {LINK.dsbp:g}, SNR {SNR_DB} dB, equal power, no FEC")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)


def curve(picture):
    """Prints the table and draws it."""
    print("users", "formula", "envelope", "joint", "bound", sep="\t")
    draw(picture, *np.transpose([point(users) for users in USERS]))
