# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the virtual USRP known to UHD. Importing this loads neither UHD nor NumPy."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from ...errors import JobError

# Not resolved: in the build tree this file is a link, and the module is beside the link.
MODULE = Path(__file__).absolute().parents[2] / "uhd_modules" / "libdcma-virtual-usrp.so"

_SEARCH_PATH = "UHD_MODULE_PATH"


def offer() -> None:
    """Let this process and its children open ``type=virtual``. Never fails.

    UHD reads its search path only once, while its library loads. If that has happened
    already, the module is loaded here instead.
    """
    if not MODULE.exists():
        return
    os.environ.setdefault("DCMA_PYTHON", sys.executable)  # with which the module draws rooms
    folders = [folder for folder in os.getenv(_SEARCH_PATH, "").split(os.pathsep) if folder]
    if str(MODULE.parent) not in folders:
        os.environ[_SEARCH_PATH] = os.pathsep.join([*folders, str(MODULE.parent)])
    with suppress(OSError):  # whoever opens the radio reports a module that cannot load
        if "/libuhd.so" in Path("/proc/self/maps").read_text(errors="replace"):
            ctypes.CDLL(str(MODULE))


def require() -> None:
    """Load the module, or say why that cannot be done."""
    try:
        ctypes.CDLL(str(MODULE))
    except OSError as error:
        raise JobError(
            f"the virtual USRP does not load ({error}); install libuhd-dev and build "
            "gr-dcma again"
        ) from error
