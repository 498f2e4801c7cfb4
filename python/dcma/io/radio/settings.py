# SPDX-License-Identifier: GPL-3.0-or-later
"""Which radio to open, and what to ask of it. Loads neither UHD nor SoapySDR."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ...diagnosis import usb
from ...errors import JobError
from . import virtual_usrp
from .drivers import DRIVERS, Driver

VIRTUAL_FREQUENCY = 2.45e9

Direction: TypeAlias = Literal["tx", "rx"]
Gain: TypeAlias = float | Mapping[str, float]  # in dB: overall, or for each named stage

_NETWORK_SELECTORS = ("addr", "mgmt_addr", "resource")
_SELECTORS = ("type", "serial", "name", *_NETWORK_SELECTORS)
_USB_FRAMES = 256  # 26 ms at 20 MS/s. UHD's own 16 last 1.6 ms, less than a time slice.


@dataclass(frozen=True)
class Port:
    """One direction of a radio. None leaves the choice to the default."""

    gain: Gain | None = None
    antenna: str | None = None


@dataclass(frozen=True)
class Radio:
    """Which radio to open, and how to set it up.

    Args:
        args: The device arguments.
        frequency: The carrier in Hz. Only the virtual radio has a default.
        lo_offset: From the carrier to the LO, in Hz. The default is the plan's.
        clock_source: The frequency reference. The default is the radio's own choice.
        soapy: Whether the arguments are SoapySDR's, and not UHD's.
    """

    args: str
    frequency: float | None = None
    lo_offset: float | None = None
    clock_source: str | None = None
    tx: Port = field(default_factory=Port)
    rx: Port = field(default_factory=Port)
    soapy: bool = False

    def __post_init__(self) -> None:
        # Either library would search every bus and the network, and open what it found.
        if self.soapy and not self.argument("driver"):
            raise ValueError(
                f"device arguments {self.args!r} name no driver; give one, as in "
                "driver=hackrf, driver=rtlsdr or driver=uhd,type=virtual"
            )
        if self.through_uhd and not any(map(self.argument, _SELECTORS)):
            raise ValueError(
                f"device arguments {self.args!r} name no radio; give its type, addr or "
                "serial, as in type=b200, addr=192.168.10.2 or type=virtual"
            )

    def argument(self, name: str) -> str:
        """The value of one of the device arguments, or nothing."""
        pairs = (pair.partition("=") for pair in self.args.split(","))
        return {key.strip(): value.strip() for key, _, value in pairs}.get(name, "")

    @property
    def through_uhd(self) -> bool:
        """Whether UHD drives it, alone or behind SoapySDR."""
        return not self.soapy or self.argument("driver") == "uhd"

    @property
    def virtual(self) -> bool:
        """Whether this is the virtual USRP."""
        return self.through_uhd and self.argument("type") == "virtual"

    @property
    def realtime(self) -> bool:
        """Whether it loses samples if the host is slow. The virtual radio may wait instead."""
        return not self.virtual or self.argument("realtime") not in ("", "0", "0.0")

    @property
    def driver(self) -> Driver:
        """What is known of its driver."""
        return DRIVERS.get(self.argument("driver") if self.soapy else "uhd", Driver())

    def carrier(self) -> float:
        """The frequency to tune to."""
        self.check_frequency()
        return VIRTUAL_FREQUENCY if self.frequency is None else self.frequency

    def check_frequency(self) -> None:
        """Refuse a real radio that was given none."""
        if self.frequency is None and not self.virtual:
            raise ValueError(
                "a real radio has no default frequency; give --frequency, and use a cable "
                "and an attenuator, or a band that you are licensed for"
            )

    def check_transmits(self, while_receiving: bool = False) -> None:
        """Refuse a radio that cannot send, or not while it receives."""
        name = f"driver={self.argument('driver')}"
        if not self.driver.transmits:
            raise ValueError(f"{name} only receives; use it with dcma rx")
        if while_receiving and not self.driver.full_duplex:
            raise ValueError(
                f"{name} is half duplex, so it cannot hear itself; use dcma tx on one radio "
                "and dcma rx on another"
            )

    def device_args(self) -> str:
        """The arguments to open it with: the user's, and deep buffers for a USRP on USB."""
        on_usb = self.argument("type") in ("", "b200", "virtual")
        if not (self.through_uhd and on_usb) or any(map(self.argument, _NETWORK_SELECTORS)):
            return self.args
        names = [f"num_{way}_frames" for way in ("recv", "send")]
        added = [f"{name}={_USB_FRAMES}" for name in names if not self.argument(name)]
        return ",".join([self.args, *added])


def prepare_drivers() -> None:
    """Call before UHD or SoapySDR loads: offers the virtual radio, and shows only warnings."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")  # O and U; we count them instead
    os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "WARNING")
    virtual_usrp.offer()


@contextmanager
def opening(radio: Radio) -> Iterator[None]:
    """Turn a driver's failures into one line that names the radio."""
    if radio.virtual:
        virtual_usrp.require()
    try:
        yield
    except JobError:
        raise
    except (RuntimeError, LookupError) as error:
        reason = " ".join(str(error).split())
        if "No devices found" in reason or "no match" in reason:
            raise JobError(
                f"no radio answers to {radio.args!r}; {_why_absent(radio)}"
            ) from error
        raise JobError(f"radio {radio.args!r}: {reason}") from error


def _why_absent(radio: Radio) -> str:
    if not radio.virtual and (found := list(usb.obstacles(radio.argument("type") == "b200"))):
        return "; ".join(f"{problem}: {cure}" for problem, cure in found)
    advice = "check its power, its cable and those arguments"
    if radio.soapy:
        module = radio.driver.package or "the driver's SoapySDR module"
        return f"{advice}, and that {module} is installed"
    return f"{advice}, or rehearse with --usrp type=virtual"
