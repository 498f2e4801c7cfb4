# SPDX-License-Identifier: GPL-3.0-or-later
"""How complex samples are stored: SigMF's data types, to and from complex64."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")


@dataclass(frozen=True)
class SampleFormat:
    """Interleaved I and Q of one numeric type. Integers span -1 to 1."""

    component: np.dtype

    @classmethod
    def named(cls, datatype: object) -> "SampleFormat":
        """The format of a SigMF data type such as cf32_le."""
        match = _DATATYPE.fullmatch(str(datatype).strip().lower())
        if not match:
            raise ValueError(
                f"data type {datatype!r:.40} is not one of cf32, cf64, ci8, ci16, ci32, cu8, "
                "cu16, cu32, with _le or _be"
            )
        if match[1] == "r":
            raise ValueError(
                f"data type {datatype} holds real samples; DCMA needs complex ones, as cf32_le"
            )
        order = ">" if match[3] == "b" else "<"
        return cls(np.dtype(f"{order}{match[2][0]}{int(match[2][1:]) // 8}"))

    @property
    def size(self) -> int:
        """Bytes in one sample."""
        return 2 * self.component.itemsize

    def decode(self, data: bytes) -> Samples:
        """The whole samples in data."""
        stored = np.frombuffer(data, self.component, len(data) // self.size * 2)
        if self.component.kind == "f":
            with np.errstate(all="ignore"):  # the receivers get over an Inf or a NaN
                return stored.astype(np.float32, copy=False).view(np.complex64)
        parts = stored * np.float32(1 / self._full_scale)
        if self.component.kind == "u":
            parts -= 1
        return parts.astype(np.float32, copy=False).view(np.complex64)

    def encode(self, samples: Samples) -> NDArray:
        """The samples as floats or signed integers, which clip at full scale."""
        parts = samples.view(np.float32)
        if self.component.kind != "f":
            scale = self._full_scale
            parts = np.clip(np.rint(parts * scale), -scale, scale - 1)
        return parts.astype(self.component, copy=False)

    @property
    def _full_scale(self) -> float:
        return float(2 ** (8 * self.component.itemsize - 1))


CF32 = SampleFormat.named("cf32_le")
SC16 = SampleFormat.named("ci16_le")

RAW_FORMATS = {".cf32": CF32, ".fc32": CF32, ".cfile": CF32, ".sc16": SC16, ".cs16": SC16}
