# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's File Meta Sink writes: segments of samples, each with a PMT header.

The headers lie between the segments, or else they are detached, in NAME.hdr. GNU Radio's
own parser ends the process at a bad one, and its source block cannot read a pipe.
"""

import math
from collections.abc import Iterator
from typing import Any

import pmt

from .byte_source import ByteSource
from .metadata import Metadata
from .recording import Recording
from .samples import SampleFormat

SUFFIX = ".hdr"

_HEADER_BYTES = 149  # METADATA_HEADER_SIZE; the stream's tags follow, up to "strt"
_FIELDS = {"rx_rate": float, "size": int, "type": int, "cplx": bool, "strt": int, "bytes": int}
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
    paired = header["cplx"] or header["size"] == 2 * width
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
    serialised = source.peek(_HEADER_BYTES)
    if not all(name.encode() in serialised for name in _FIELDS):
        return None
    try:
        fields = pmt.deserialize_str(serialised)
        header = {
            name: kind(pmt.to_python(pmt.dict_ref(fields, pmt.intern(name), pmt.PMT_NIL)))
            for name, kind in _FIELDS.items()
        }
    except (ValueError, TypeError, RuntimeError):
        return None
    return header if header["strt"] >= _HEADER_BYTES and header["bytes"] >= 0 else None
