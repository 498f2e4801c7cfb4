# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files with I on the left and Q on the right, as SDR programs write them.

Python's wave module knows neither floats nor RF64, and SciPy's reader cannot stream. Both
believe the length in the header, which a recorder fills in last, if at all.
"""

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .byte_source import ByteSource
from .metadata import Metadata
from .recording import Recording
from .samples import SampleFormat

SUFFIX = ".wav"

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ORDERS = {b"RIFF": "<", b"RF64": "<", b"BW64": "<", b"RIFX": ">"}
_WIDTHS = {_PCM: {1: "u", 2: "i", 3: "i", 4: "i"}, _FLOAT: {4: "f", 8: "f"}}
_UNKNOWN = 0xFFFFFFFF  # a length
_WRAP = 2**32
_LONGEST_RIFF = _UNKNOWN - 1
_FIELDS_BYTES = 40  # the most that is needed of a chunk
_RATE_TOLERANCE = 1e-5  # a tenth of the clock offset that the receivers follow
_MOVE_BYTES = 2**22


def is_wav(source: ByteSource) -> bool:
    """Whether the bytes start as a WAV file does."""
    start = source.peek(12)
    return start[:4] in _ORDERS and start[8:] == b"WAVE"


def read(source: ByteSource) -> Recording:
    """The recording in a WAV file. An odd number of channels is taken as real samples."""
    order = _ORDERS[source.peek(4)]
    (riff_length,) = struct.unpack(f"{order}4xI4x", source.read(12))
    chunks = {}
    while True:
        name, length = struct.unpack(f"{order}4sI", source.read(8))
        if name == b"data":
            break
        if name in (b"fmt ", b"ds64"):
            chunks[name] = source.peek(min(length, _FIELDS_BYTES)).ljust(_FIELDS_BYTES, b"\0")
        source.skip(length)
        if length % 2 and source.peek(1) == b"\0":  # not every writer pads
            source.skip(1)
    if b"fmt " not in chunks:
        raise ValueError("the WAV header has no fmt chunk ahead of its data")
    if b"ds64" in chunks:
        riff_length, length = struct.unpack_from("<QQ", chunks[b"ds64"])
    about = _describe(chunks[b"fmt "], order)
    most, least = _extent(length, 8 + riff_length - source.position, source.left)
    size = None if source.left is None else int(min(most, source.left))
    return Recording(about, source.pieces(most, least), size)


def _describe(fmt: bytes, order: str) -> Metadata:
    coding, channels, rate, frame, bits, subformat = struct.unpack_from(
        f"{order}HHI4xHH8xH", fmt
    )
    if not channels:
        raise ValueError("the WAV header gives no channels")
    coding = subformat if coding == _EXTENSIBLE else coding
    width = max(frame // channels, math.ceil(bits / 8))
    if width not in _WIDTHS.get(coding, ()):
        raise ValueError(
            f"WAV coding {coding} with {bits} bits is neither PCM of 8 to 32 bits nor floats; "
            "convert it, as with: sox IN.wav -e float OUT.wav"
        )
    real = channels % 2 == 1
    sample_format = SampleFormat(_WIDTHS[coding][width], width, order, real)
    link = {"sample_rate": float(rate)}
    return Metadata(sample_format, link, channels=channels if real else channels // 2)


def _extent(length: int, riff_left: int, file_left: int | None) -> tuple[float, int]:
    """The most and the least bytes of samples, from the lengths of the data and of the rest.

    A length may be 0, stale, a placeholder, or wrapped at 4 GiB. So the samples go on to the
    end of the file, unless the header shows that other chunks follow them.
    """
    # Writers to a pipe put all ones, or about the largest signed number.
    if length == 0 or length % _WRAP == _UNKNOWN or abs(length - _WRAP // 2) <= 2**13:
        return math.inf, 0
    if riff_left <= length:
        return math.inf, length
    return length + max((file_left or 0) - length, 0) // _WRAP * _WRAP, length


@contextmanager
def framed(
    file: IO[bytes], sample_format: SampleFormat, rate: float, stream: bool
) -> Iterator[None]:
    """Put a header ahead of the samples that the with block writes to a new file.

    Some SDR programs read only the plain header of 44 bytes, so RF64 is kept for the files
    that need it. A stream cannot be given its length.
    """
    fmt = _fmt_chunk(sample_format, rate)
    file.write(header := _header(b"RIFF", _UNKNOWN, fmt, _UNKNOWN))
    yield
    if stream:
        return
    length = file.tell() - len(header)
    if (riff_length := file.tell() - 8) <= _LONGEST_RIFF:
        final = _header(b"RIFF", riff_length, fmt, length)
    else:
        ds64 = struct.Struct("<4sIQQQI")
        sizes = riff_length + ds64.size, length, length // sample_format.size
        final = _header(
            b"RF64", _UNKNOWN, ds64.pack(b"ds64", ds64.size - 8, *sizes, 0) + fmt, _UNKNOWN
        )
        _move_up(file, ds64.size)
    file.seek(0)
    file.write(final)


def _fmt_chunk(sample_format: SampleFormat, rate: float) -> bytes:
    coding = _FLOAT if sample_format.kind == "f" else _PCM
    if (
        sample_format.order != "<"
        or _WIDTHS[coding].get(sample_format.width) != sample_format.kind
    ):
        raise ValueError(f"a WAV file cannot hold {sample_format}; use cu8, sc16 or cf32")
    whole = round(rate)
    if whole >= _WRAP or abs(whole / rate - 1) > _RATE_TOLERANCE:
        raise ValueError(
            f"a WAV file cannot hold the sample rate {rate:.10g} Hz, only whole numbers below "
            f"{_WRAP}; use .sigmf-meta"
        )
    size, bits = sample_format.size, 8 * sample_format.width
    return struct.pack(
        "<4sIHHIIHH", b"fmt ", 16, coding, 2, whole, whole * size % _WRAP, size, bits
    )


def _header(kind: bytes, riff_length: int, chunks: bytes, length: int) -> bytes:
    return struct.pack(
        f"<4sI4s{len(chunks)}s4sI", kind, riff_length, b"WAVE", chunks, b"data", length
    )


def _move_up(file: IO[bytes], distance: int) -> None:
    """Move a file's content toward its end, the last bytes first."""
    end = file.tell()
    for start in reversed(range(0, end, _MOVE_BYTES)):
        file.seek(start)
        content = file.read(min(_MOVE_BYTES, end - start))
        file.seek(start + distance)
        file.write(content)
