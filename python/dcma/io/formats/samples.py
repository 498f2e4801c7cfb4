# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples are stored: SigMF's data types and WAV's 24 bits, to and from complex64."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.complex64]

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")


@dataclass(frozen=True)
class SampleFormat:
    """Interleaved I and Q, or real values, of one numeric type. Integers span -1 to 1.

    Args:
        kind: "f" for floats, "i" for signed integers or "u" for unsigned ones.
        width: Bytes in one number.
        order: "<" for little-endian or ">" for big-endian.
    """

    kind: str
    width: int
    order: str = "<"
    real: bool = False

    @classmethod
    def named(cls, name: object) -> "SampleFormat":
        """The format of a SigMF data type such as cf32_le, or of a raw suffix such as cs8."""
        plain = str(name).strip().lower()
        if plain in RAW_FORMATS:
            return RAW_FORMATS[plain]
        if not (match := _DATATYPE.fullmatch(plain)):
            raise ValueError(
                f"data type {name!r:.40} is not one of cf32, sc16, cs8, cu8, nor one of "
                "SigMF's, such as ci32_be or, for real samples, rf32_le"
            )
        order = ">" if match[3] == "b" else "<"
        return cls(match[2][0], int(match[2][1:]) // 8, order, match[1] == "r")

    def __str__(self) -> str:
        """The name that --format takes."""
        return next((name for name, f in RAW_FORMATS.items() if f == self), self.datatype)

    @property
    def datatype(self) -> str:
        """SigMF's name."""
        order = "" if self.width == 1 else {"<": "_le", ">": "_be"}[self.order]
        return f"{'r' if self.real else 'c'}{self.kind}{8 * self.width}{order}"

    @property
    def size(self) -> int:
        """Bytes in one sample."""
        return self.width if self.real else 2 * self.width

    def decode(self, data: bytes) -> Samples:
        """The whole samples in data."""
        stored = self._numbers(memoryview(data)[: len(data) // self.size * self.size])
        with np.errstate(all="ignore"):  # the receivers get over an Inf or a NaN
            parts = stored.astype(np.float32, copy=False)
            if self.kind != "f":
                parts *= 2.0 ** (1 - 8 * stored.itemsize)
            if self.kind == "u":
                parts -= 1
            return parts.astype(np.complex64) if self.real else parts.view(np.complex64)

    def encode(self, samples: Samples) -> NDArray:
        """The samples as I and Q. Integers clip at full scale."""
        parts: NDArray = samples.view(np.float32)
        if self.kind != "f":
            scale = 2.0 ** (8 * self.width - 1)
            exact = parts.astype(np.float64) if self.width > 2 else parts
            parts = np.clip(np.rint(exact * scale), -scale, scale - 1)
            parts += scale if self.kind == "u" else 0
        return parts.astype(f"{self.order}{self.kind}{self.width}", copy=False)

    def _numbers(self, data: memoryview) -> NDArray:
        if self.width != 3:
            return np.frombuffer(data, f"{self.order}{self.kind}{self.width}")
        triples = np.frombuffer(data, np.uint8).reshape(-1, 3)
        low_byte = (1, 0) if self.order == "<" else (0, 1)
        return np.pad(triples, [(0, 0), low_byte]).view(f"{self.order}i4").ravel()


CF32, SC16 = SampleFormat("f", 4), SampleFormat("i", 2)
CS8, CU8 = SampleFormat("i", 1), SampleFormat("u", 1)

# By suffix. Each format's usual name comes first.
RAW_FORMATS = {
    **dict.fromkeys(["cf32", "fc32", "cfile"], CF32),
    **dict.fromkeys(["sc16", "cs16"], SC16),
    **dict.fromkeys(["cs8", "sc8"], CS8),
    "cu8": CU8,
}
