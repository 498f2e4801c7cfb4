# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a USRP. Loads neither gr-uhd nor pyuhd, so that both can use it."""

import ctypes
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .control import Control
from .plan import Capabilities, Interval, Plan
from .settings import Direction, Radio
from .virtual_usrp import MODULE

_WIRE_BYTES = 4  # of an sc16 sample
_SLOWEST = 1e3  # samples per second; a B2xx's lowest clock over its highest ratio is less


class UhdControl(Control):
    """Drives an object with the methods of a gr-uhd source or sink.

    Args:
        tune_request: The class of that name in the library that made the object.
        args: Those that opened it.
    """

    def __init__(
        self,
        device: Any,
        tune_request: Callable[[float, float], Any],
        args: str,
        radio: Radio,
        direction: Direction,
        channels: int = 1,
    ) -> None:
        super().__init__(radio, direction, channels)
        self._device, self._tune_request = device, tune_request
        self._highest_clock, self._link_bytes = _hardware_limits(args)

    def name(self) -> str:
        return str(self._device.get_usrp_info(0)["mboard_id"])

    def capabilities(self) -> Capabilities:
        highest_clock = self._highest_clock
        link_rate = self._link_bytes / _WIRE_BYTES / len(self.channels)
        bandwidths = _ends(self._device.get_bandwidth_range(0))
        filters = [bandwidths] if bandwidths[1] > 0 else []
        if highest_clock and not self.radio.argument("master_clock_rate"):
            clock = highest_clock / len(self.channels)  # they take turns on one bus
            return Capabilities([(_SLOWEST, clock)], filters, clock, True, False, link_rate)
        clock = self._device.get_clock_rate(0)
        if highest_clock and clock * len(self.channels) > highest_clock:
            raise ValueError(
                f"{len(self.channels)} channels allow a master_clock_rate of up to "
                f"{highest_clock / len(self.channels):g}, not {clock:g}"
            )
        ideal = self.radio.virtual and not self.radio.argument("model")
        rates = [(rate, rate) for rate in self._rates(clock, every_ratio=ideal)]
        return Capabilities(rates, filters, clock, False, not ideal, link_rate)

    def frequency_range(self) -> Interval:
        return _ends(self._device.get_freq_range(0))

    def gain_range(self, stage: str | None = None) -> Interval:
        return _ends(self._device.get_gain_range(*_named(stage), 0))

    def gain_stages(self) -> list[str]:
        return list(self._device.get_gain_names(0))

    def antennas(self) -> list[str]:
        return list(self._device.get_antennas(0))

    def clock_sources(self) -> list[str]:
        return list(self._device.get_clock_sources(0))

    def _rates(self, clock: float, every_ratio: bool) -> set[float]:
        """Python cannot list one of UHD's ranges, only have it searched for each member."""
        allowed = self._device.get_samp_rates()
        low, high = _ends(allowed)
        ratios = range(max(round(clock / high), 1), round(clock / low) + 1)
        return {clock / n if every_ratio else allowed.clip(clock / n, True) for n in ratios}

    def _set_rates(self, plan: Plan) -> float:
        if self._highest_clock:  # even to the clock it has, or UHD would go on choosing
            self._device.set_clock_rate(plan.master_clock, 0)
        self._device.set_samp_rate(plan.link.sample_rate)
        for channel in self.channels if plan.analogue_bandwidth else ():
            self._device.set_bandwidth(plan.analogue_bandwidth, channel)
        return float(self._device.get_samp_rate())

    def _tune(self, carrier: float, lo_offset: float) -> float:
        for channel in self.channels:
            self._device.set_center_freq(self._tune_request(carrier, lo_offset), channel)
        return float(self._device.get_center_freq(0))

    def _set_gain(self, gain: float, stage: str | None) -> None:
        for channel in self.channels:
            self._device.set_gain(gain, *_named(stage), channel)

    def _set_antenna(self, name: str) -> None:
        for channel in self.channels:
            self._device.set_antenna(name, channel)

    def _set_clock_source(self, name: str) -> None:
        self._device.set_clock_source(name, 0)

    def _reference_locked(self) -> bool:
        sensed = "ref_locked" in self._device.get_mboard_sensor_names(0)
        return not sensed or self._device.get_mboard_sensor("ref_locked", 0).to_bool()

    def _oscillator_locked(self) -> bool:
        return all(
            self._device.get_sensor("lo_locked", channel).to_bool()
            for channel in self.channels
            if "lo_locked" in self._device.get_sensor_names(channel)
        )


def _hardware_limits(args: str) -> tuple[float, float]:
    """The highest master clock, or 0 if it is fixed, and the connection's bytes per second."""
    clock, link_rate = ctypes.c_double(0), ctypes.c_double(math.inf)
    with suppress(OSError):  # the module was built for another UHD
        ctypes.CDLL(str(MODULE)).dcma_usrp_limits(
            args.encode(), ctypes.byref(clock), ctypes.byref(link_rate)
        )
    return clock.value, link_rate.value


def _ends(uhd_range: Any) -> Interval:
    return uhd_range.start(), uhd_range.stop()


def _named(stage: str | None) -> list[str]:
    return [] if stage is None else [stage]
