# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up one direction of an open radio, whichever library drives it."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace

from ...errors import JobError
from ...model.checks import check_choice, check_range
from ...model.link import Link
from .plan import Capabilities, Interval, Plan, make_plan
from .settings import Direction, Gain, Port, Radio

_LOCK_TIMEOUT = 3.0  # seconds
_LOCK_POLL = 0.01
_TUNING_TOLERANCE = 100.0  # Hz


class Control(ABC):
    """The settings of so many channels. Drivers move a bad value without a word, so each is
    checked here first.
    """

    def __init__(self, radio: Radio, direction: Direction, channels: int = 1) -> None:
        self.radio, self.direction, self.channels = radio, direction, range(channels)

    def configure(self, link: Link, tune: bool = True, clock: float | None = None) -> Plan:
        """Plan and set everything.

        Args:
            tune: False leaves the frequency alone.
            clock: The master clock, if the other direction has chosen it.
        """
        port: Port = getattr(self.radio, self.direction)
        if (source := self.radio.clock_source) is not None:
            self._set_clock_source(check_choice("clock source", source, self.clock_sources()))
            if source != "internal":  # a B2xx reads unlocked on its own crystal
                _await_lock(f"{source} reference", self._reference_locked)
        capabilities = self.capabilities()
        if clock:
            capabilities = replace(capabilities, clock=clock)
        plan = self.set_rates(make_plan(link, capabilities, self.radio.lo_offset))
        if tune:
            self.tune(plan)
        if port.antenna is not None:
            self._set_antenna(check_choice("antenna", port.antenna, self.antennas()))
        self.set_gain(self._default_gain() if port.gain is None else port.gain)
        return plan

    def set_rates(self, plan: Plan) -> Plan:
        """Set the clock, the rate and the filter. Returns the plan at the rate read back."""
        return replace(plan, link=replace(plan.link, sample_rate=self._set_rates(plan)))

    def tune(self, plan: Plan) -> None:
        """Tune to the carrier, and wait for the oscillator to lock."""
        carrier = check_range("frequency", self.radio.carrier(), *self.frequency_range(), "Hz")
        if abs((actual := self._tune(carrier, plan.lo_offset)) - carrier) > _TUNING_TOLERANCE:
            raise ValueError(
                f"with an LO offset of {plan.lo_offset:g} Hz the radio tunes to {actual:.10g} "
                f"Hz and not {carrier:.10g} Hz; give a smaller --lo-offset"
            )
        _await_lock("local oscillator", self._oscillator_locked)

    def set_gain(self, gain: Gain) -> None:
        """Set the overall gain, or that of named stages."""
        if not isinstance(gain, Mapping):
            self._set_gain(check_range("gain", gain, *self.gain_range(), "dB"), None)
            return
        if self.direction == "tx":  # a stage that is not named must not stay high
            self._set_gain(self.gain_range()[0], None)
        for stage, value in gain.items():
            limits = self.gain_range(check_choice("gain stage", stage, self.gain_stages()))
            self._set_gain(check_range(f"{stage} gain", value, *limits, "dB"), stage)

    def _default_gain(self) -> Gain:
        low, high = self.gain_range()
        return low if self.direction == "tx" else self.radio.driver.rx_gain or (low + high) / 2

    @abstractmethod
    def name(self) -> str:
        """What the radio calls itself."""

    @abstractmethod
    def capabilities(self) -> Capabilities:
        """What a plan may use."""

    @abstractmethod
    def frequency_range(self) -> Interval:
        """In Hz."""

    @abstractmethod
    def gain_range(self, stage: str | None = None) -> Interval:
        """In dB, overall or of one stage."""

    @abstractmethod
    def gain_stages(self) -> list[str]:
        """Their names."""

    @abstractmethod
    def antennas(self) -> list[str]:
        """The names of the connectors."""

    @abstractmethod
    def clock_sources(self) -> list[str]:
        """The names of the frequency references."""

    @abstractmethod
    def _set_rates(self, plan: Plan) -> float:
        """Returns the sample rate that the radio has now."""

    @abstractmethod
    def _tune(self, carrier: float, lo_offset: float) -> float:
        """Returns the carrier that the radio has now."""

    @abstractmethod
    def _set_gain(self, gain: float, stage: str | None) -> None: ...

    @abstractmethod
    def _set_antenna(self, name: str) -> None: ...

    @abstractmethod
    def _set_clock_source(self, name: str) -> None: ...

    @abstractmethod
    def _reference_locked(self) -> bool:
        """True too if the radio has no such sensor."""

    @abstractmethod
    def _oscillator_locked(self) -> bool:
        """The same."""


def _await_lock(name: str, locked: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _LOCK_TIMEOUT
    while not locked():
        if time.monotonic() > deadline:
            raise JobError(
                f"the radio's {name} did not lock in {_LOCK_TIMEOUT:g} s; check the "
                "reference and its cable"
            )
        time.sleep(_LOCK_POLL)
