# SPDX-License-Identifier: GPL-3.0-or-later
"""Dispersion Code Multiple Access for GNU Radio.

The names in ``__all__`` are the whole public interface; the subpackages are private.
They are listed in ``__init__.pyi``, where editors find their types. Each name loads on first
use, so the model and ``dcma doctor`` work even when the compiled module does not import.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from .io.radio.virtual_usrp import offer as _offer_virtual_usrp

__version__ = "1.1.0"

_STUB = Path(__file__).with_suffix(".pyi").read_text()
_HOMES = {name: home for home, name in re.findall(r"^from (\S+) import (\w+)", _STUB, re.M)}

__all__ = sorted(_HOMES)

_offer_virtual_usrp()  # so that the stock UHD blocks can open type=virtual


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
