# SPDX-License-Identifier: GPL-3.0-or-later
"""How the package fails.

A bad value raises ValueError, and the command exits with status 2. A sound request that
could not be carried out raises JobError or OSError, and the command exits with 1.
"""

from importlib import import_module
from types import ModuleType


class JobError(RuntimeError):
    """The job failed, for a reason that one line can tell the user."""


def optional_import(module: str, extra: str) -> ModuleType:
    """Import an optional library, or name the pip extra that carries it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise JobError(
            f"this needs the Python library {module} ({error}); use ./run in the gr-dcma "
            f"checkout, or install it from there with: pip install '.[{extra}]'"
        ) from error
