# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each with a PMT header.

The headers lie between the segments, or else they are detached, in NAME.hdr. They are not left
to pmt.deserialize, which one damaged byte can send after gigabytes of memory.
"""

import math
import struct
from collections.abc import Iterator
from typing import Any

from .byte_source import ByteSource
from .metadata import Metadata
from .recording import Recording
from .samples import SampleFormat

SUFFIX = ".hdr"

_HEADER_BYTES = 149  # METADATA_HEADER_SIZE; the stream's tags follow, up to "strt"
# A field is serialised as its name, a byte for its type, and its value. True is a type.
_DOUBLE, _INT32, _UINT64, _BOOL = (b"\x04", ">d"), (b"\x03", ">i"), (b"\x0b", ">Q"), (b"", "B")
_TRUE = 0
_FIELDS = {
    "rx_rate": _DOUBLE,
    "size": _INT32,
    "type": _INT32,
    "cplx": _BOOL,
    "strt": _UINT64,
    "bytes": _UINT64,
}
# gr_file_types: byte, short, int, long (stored as an int), long long, float and double.
_TYPES = dict(enumerate([("i", 1), ("i", 2), ("i", 4), ("i", 4), ("i", 8), ("f", 4), ("f", 8)]))


def has_header(source: ByteSource) -> bool:
    """Whether a header comes next."""
    return _header(source) is not None


def describe(source: ByteSource) -> Metadata:
    """What the next header says."""
    if (header := _header(source)) is None or header["type"] not in _TYPES:
        raise ValueError("not a header of GNU Radio's File Meta Sink")
    kind, width = _TYPES[header["type"]]
    # Companion has no complex integers, so they come as vectors of two.
    paired = header["cplx"] == _TRUE or header["size"] == 2 * width
    sample_format = SampleFormat(kind, width, real=not paired)
    return Metadata(sample_format, {"sample_rate": header["rx_rate"]})


def read(source: ByteSource) -> Recording:
    """The recording in a file with inline headers."""
    return Recording(describe(source), _segments(source), source.left)


def _segments(source: ByteSource) -> Iterator[bytes]:
    while header := _header(source):
        source.skip(header["strt"])
        # A length is filled in when its segment ends, so not if the flowgraph was killed.
        unfinished = header["bytes"] == 0 and not has_header(source)
        yield from source.pieces(math.inf if unfinished else header["bytes"], header["bytes"])
    if source.peek(1):
        raise EOFError


def _header(source: ByteSource) -> dict[str, Any] | None:
    serialised, header = source.peek(_HEADER_BYTES), {}
    for name, (kind, layout) in _FIELDS.items():
        symbol = struct.pack(">BH", 2, len(name)) + name.encode()
        value = serialised.partition(symbol + kind)[2]
        if len(value) < struct.calcsize(layout):
            return None
        (header[name],) = struct.unpack_from(layout, value)
    return header if header["strt"] >= _HEADER_BYTES else None
