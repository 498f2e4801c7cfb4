# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a radio behind gr-soapy. The host undoes its LO offset."""

from collections.abc import Iterable
from typing import Any

from .control import Control
from .plan import Capabilities, Interval, Plan
from .settings import Direction, Radio


class SoapyControl(Control):
    """Drives a gr-soapy source or sink."""

    def __init__(
        self, device: Any, radio: Radio, direction: Direction, channels: int = 1
    ) -> None:
        super().__init__(radio, direction, channels)
        self._device = device

    def name(self) -> str:
        return f"{self.radio.argument('driver')} through SoapySDR"

    def capabilities(self) -> Capabilities:
        filters = _intervals(self._device.get_bandwidth_range(0))
        return Capabilities(
            _intervals(self._device.get_sample_rate_range(0)),
            [(low, high) for low, high in filters if high > 0],
            link_rate=self.radio.driver.link_rate,
        )

    def frequency_range(self) -> Interval:
        lows, highs = zip(*_intervals(self._device.get_frequency_range(0)), strict=True)
        return min(lows), max(highs)

    def gain_range(self, stage: str | None = None) -> Interval:
        return _intervals([self._device.get_gain_range(0, *filter(None, [stage]))])[0]

    def gain_stages(self) -> list[str]:
        return list(self._device.list_gains(0))

    def antennas(self) -> list[str]:
        return list(self._device.list_antennas(0))

    def clock_sources(self) -> list[str]:
        return list(self._device.list_clock_sources())

    def _set_rates(self, plan: Plan) -> float:
        for channel in self.channels:
            self._device.set_sample_rate(channel, plan.link.sample_rate)
            if plan.analogue_bandwidth:  # after the rate, with which some drivers reset it
                self._device.set_bandwidth(channel, plan.analogue_bandwidth)
        return float(self._device.get_sample_rate(0))

    def _tune(self, carrier: float, lo_offset: float) -> float:
        for channel in self.channels:
            self._device.set_frequency(channel, carrier + lo_offset)
            if self.direction == "rx" and self._device.has_dc_offset_mode(channel):
                self._device.set_dc_offset_mode(channel, True)
        return float(self._device.get_frequency(0) - lo_offset)

    def _set_gain(self, gain: float, stage: str | None) -> None:
        for channel in self.channels:
            if self._device.has_gain_mode(channel):  # an AGC would chase every pulse
                self._device.set_gain_mode(channel, False)
            self._device.set_gain(channel, *filter(None, [stage]), gain)

    def _set_antenna(self, name: str) -> None:
        for channel in self.channels:
            self._device.set_antenna(channel, name)

    def _set_clock_source(self, name: str) -> None:
        self._device.set_clock_source(name)

    def _reference_locked(self) -> bool:
        sensed = "ref_locked" in self._device.list_sensors()
        return not sensed or _truth(self._device.read_sensor("ref_locked"))

    def _oscillator_locked(self) -> bool:
        sensed = "lo_locked" in self._device.list_sensors(0)
        return not sensed or _truth(self._device.read_sensor(0, "lo_locked"))


def _intervals(ranges: Iterable[Any]) -> list[Interval]:
    return [(each.minimum(), each.maximum()) for each in ranges]


def _truth(reading: object) -> bool:
    """gr-soapy gives a bool only if the driver declares the sensor's type."""
    return str(reading).lower() == "true"
