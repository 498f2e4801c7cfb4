# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of one check."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """After "failed" the module is of no use. After "warning", one way of using it is not."""

    status: Literal["ok", "warning", "failed", "skipped"]
    detail: str
    cure: str | None = None
