# SPDX-License-Identifier: GPL-3.0-or-later
"""The endless flowgraph behind the live demo. It knows nothing of windows."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ..blocks.fast_path import transmitter
from ..io.room import draw_paths
from ..model import theory
from ..model.link import Link
from ..model.receiver import Receiver
from ..model.taps import phaser_taps
from .air import channel_block
from .live_listener import listener
from .rooms import NamedRoom
from .scenario import Scenario, base_station
from .simulation import connect_receivers

if TYPE_CHECKING:
    from .radio_loop import RadioLoop

SHOWN_BITS = 6

# Simulated time runs slowly, to leave the processor to the window.
_BITS_A_SECOND = 2000
_MOST_SAMPLES_A_SECOND = 1.5e6


@dataclass(frozen=True)
class Settings:
    """What the controls set. interferer_db is the power of all but the watched user."""

    link: Link
    receiver: Receiver
    snr_db: float
    active: frozenset[int]
    room: NamedRoom | None = None
    watched: int = 0
    interferer_db: float = 0.0


_built_in = attrgetter("link", "receiver", "room")


@dataclass(frozen=True)
class Status:
    """How one user fares. predicted is None for a user who is off."""

    locked: bool
    bits: int
    errors: int
    predicted: float | None
    sent: bytes
    text: bytes


class LiveBand:
    """Users who repeat their texts to one antenna, in OOK, until stop()."""

    def __init__(
        self,
        codes: tuple[int, ...],
        settings: Settings,
        seed: int,
        monitor: gr.basic_block,
        radio: "RadioLoop | None" = None,
    ) -> None:
        """monitor is a sink, such as a spectrum display, for what the antenna hears."""
        self.codes, self.settings = codes, settings
        self._seed, self._monitor, self._radio = seed, monitor, radio
        self._listeners = [listener(user) for user in range(len(codes))]
        self._top = gr.top_block()
        self._start()

    def change(self, **changes: Any) -> None:
        """Change some settings. A new link, receiver or room restarts the flowgraph."""
        old, self.settings = self.settings, replace(self.settings, **changes)
        if _built_in(old) != _built_in(self.settings):
            self.stop()
            self._start()
        else:
            self._set_levels()

    def stop(self) -> None:
        self._top.stop()
        self._top.wait()
        self._top.disconnect_all()

    def statuses(self) -> list[Status]:
        """One for each code."""
        return [
            Status(locked, bits, errors, self._predicted(user), ear.sent, text)
            for user, (ear, locked) in enumerate(
                zip(self._listeners, self._station.locks(), strict=True)
            )
            for bits, errors, text in [ear.score()]
        ]

    def threshold(self) -> float | None:
        """The watched user's threshold, if it has one."""
        return self._station.threshold(self.codes[self.settings.watched])

    def response(self) -> NDArray[np.complex64]:
        """The receiver's estimate of the watched user's impulse response; it may be empty."""
        return self._station.response(self.codes[self.settings.watched]).ravel()

    def true_gain(self, frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
        """The magnitude of the watched user's simulated response, at a mean power of 1."""
        link, room, watched = self.settings.link, self.settings.room, self.settings.watched
        if room is None:
            return np.ones_like(frequencies)
        paths = draw_paths(room.room, link.bandwidth, 1, watched + 1, self._seed)
        return np.abs(paths.response(frequencies)[0, watched])

    def snapshot(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """A few bits' envelope, before and after the watched user's decoder."""
        link = self.settings.link
        taps = phaser_taps(link, -self.codes[self.settings.watched])
        heard = np.array(self._probe.level(), np.complex64)
        decoded = np.abs(np.fft.ifft(np.fft.fft(heard) * np.fft.fft(taps, len(heard))))
        decoded = decoded[len(taps) - 1 :]
        # Trigger on the highest peak, so that the pulses stand still.
        start = round((decoded.argmax() - link.samples_per_bit / 2) % link.samples_per_bit)
        shown = slice(start, start + round(SHOWN_BITS * link.samples_per_bit))
        return np.abs(heard[len(taps) // 2 :])[shown], decoded[shown]

    def _start(self) -> None:
        settings, link, top = self.settings, self.settings.link, self._top
        drawn = base_station(link, len(self.codes), 1, np.random.default_rng(self._seed))
        self._scenario = Scenario(
            link,
            self.codes,
            drawn,
            "ook",
            settings.receiver,
            seed=self._seed,
            room=settings.room,
        )
        self._air = channel_block(self._scenario)
        self._set_levels()
        for user, (code, ear) in enumerate(zip(self.codes, self._listeners, strict=True)):
            text = blocks.vector_source_b(ear.pattern.tolist(), True)
            top.connect(text, transmitter(link, code, "ook"), (self._air, user))

        antenna = self._air
        if self._radio is None or not self._radio.realtime:
            rate = min(_BITS_A_SECOND * link.samples_per_bit, _MOST_SAMPLES_A_SECOND)
            antenna = blocks.throttle(gr.sizeof_gr_complex, rate)
            antenna.set_output_multiple(16384)  # small pieces would keep waking every receiver
            top.connect(self._air, antenna)
        if self._radio is not None:
            antenna = self._radio.connect(top, antenna)
        self._station = connect_receivers(top, self._scenario, antenna, self._listeners)

        longest = max(len(phaser_taps(link, code)) for code in self.codes)
        size = 1 << math.ceil(
            math.log2((SHOWN_BITS + 1) * link.samples_per_bit + longest + 512)
        )
        self._probe = blocks.probe_signal_vc(size)
        top.connect(antenna, blocks.stream_to_vector(gr.sizeof_gr_complex, size), self._probe)
        top.connect(antenna, self._monitor)
        top.start()

    def _powers(self) -> NDArray[np.float64]:
        settings = self.settings
        powers = np.full(len(self.codes), 10 ** (settings.interferer_db / 10))
        powers[settings.watched] = 1
        return powers * [user in settings.active for user in range(len(self.codes))]

    def _set_levels(self) -> None:
        gains = self._scenario.channel.gains * np.sqrt(self._powers())
        if self._radio is not None:
            self._radio.fit(replace(self._scenario, snr_db=self.settings.snr_db), gains[0])
        self._air.set_gains(gains)
        self._air.set_snr_db(self.settings.snr_db)
        for ear in self._listeners:
            ear.restart()

    def _predicted(self, user: int) -> float | None:
        """The formula, for interferers who send a pulse in every second bit.

        For the joint detector it is the bound with all interference removed.
        """
        settings, powers = self.settings, self._powers()
        if user not in settings.active:
            return None
        others = 0 if settings.receiver.joint else powers.sum() - powers[user]
        sir = theory.sir(settings.link, 2, others / powers[user] / 2)
        sinr = theory.sinr(sir, settings.snr_db + 10 * math.log10(powers[user]))
        if settings.receiver.detector == "envelope":
            return theory.bep_envelope(sinr, theory.best_threshold(sinr))
        return theory.bep_coherent(sinr)
