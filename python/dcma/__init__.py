# SPDX-License-Identifier: GPL-3.0-or-later
"""Dispersion Code Multiple Access for GNU Radio.

The names in ``__all__`` are the whole public interface; the subpackages are private.
Each name loads on first use, so the model and ``dcma doctor`` work even when the
compiled module does not import.
"""

from importlib import import_module
from typing import Any

from .io.radio.virtual_usrp import offer as _offer_virtual_usrp

__version__ = "1.0.0"

_HOMES = {
    "Channel": "model.channel",
    "Code": "model.custom_codes",
    "Link": "model.link",
    "Room": "io.room",
    "default_codes": "model.codes",
    "phaser_taps": "model.taps",
    "touchstone_taps": "io.formats.touchstone",
    "dook_decoder": "blocks.chain",
    "dook_encoder": "blocks.chain",
    "phaser": "blocks.chain",
    "pulse_generator": "blocks.chain",
    "threshold_detector": "blocks.chain",
    "los_channel": "blocks.channel",
    "multipath_channel": "blocks.multipath",
    "receiver": "blocks.fast_path",
    "transmitter": "blocks.fast_path",
    "packet_receiver": "blocks.packet",
    "packet_transmitter": "blocks.packet",
    "joint_receiver": "blocks.joint",
    "error_counter": "blocks.error_counter",
}

__all__ = sorted(_HOMES)

_offer_virtual_usrp()  # so that the stock UHD blocks can open type=virtual


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
