# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, with the link in the ``dcma`` extension. See docs/recordings.md."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ... import __version__
from ...errors import optional_import
from ...model.checks import check_choice, check_count, check_range
from ...model.codes import DEFAULT_FAMILY, FAMILIES, check_codes
from ...model.link import Link
from .samples import SampleFormat

VERSION = 2  # adds the family; a recording that needs none is written as version 1
MAX_BYTES = 2**26

_LINK_FIELDS = ("bandwidth", "swing", "bit_period")
_MAX_OFFSET = 2**62


@dataclass(frozen=True)
class Metadata:
    """What a recording says about itself.

    Args:
        link: Those arguments of Link that it gives, the sample rate among them.
        dataset: The name of the data file, if that is not the standard one.
        headers: Bytes that are not samples: how many samples precede them, and their size.
        trailer: Bytes at the end that are not samples.
    """

    format: SampleFormat
    link: Mapping[str, Any] = field(default_factory=dict)
    codes: tuple[int, ...] = ()
    channels: int = 1
    dataset: str | None = None
    headers: tuple[tuple[int, int], ...] = ()
    trailer: int = 0

    @property
    def frame_size(self) -> int:
        """Bytes in one sample of every channel."""
        return self.format.size * self.channels


def describe(link: Link, codes: Sequence[int], sample_format: SampleFormat) -> str:
    """The metadata of a recording, validated against SigMF's schema."""
    family = {} if link.family == DEFAULT_FAMILY else {"dcma:family": link.family}
    version = VERSION if family else 1
    recording = optional_import("sigmf", "sigmf").SigMFFile(
        global_info={
            "core:datatype": sample_format.datatype,
            "core:sample_rate": link.sample_rate,
            "core:recorder": f"gr-dcma {__version__}",
            "core:extensions": [
                {"name": "dcma", "version": f"{version}.0.0", "optional": True}
            ],
            "dcma:version": version,
            "dcma:codes": list(codes),
            **{f"dcma:{name}": getattr(link, name) for name in _LINK_FIELDS},
            **family,
        }
    )
    recording.add_capture(0)
    try:
        recording.validate()
    except optional_import("jsonschema", "sigmf").ValidationError as error:
        raise ValueError(f"SigMF cannot hold this link ({error.message}); use .cf32") from None
    return f"{recording.dumps()}\n"


def parse(content: bytes) -> Metadata:
    """Read metadata. Only the fields that matter here have to follow the schema."""
    document = _load(content)
    fields = {key: value for key, value in document["global"].items() if value is not None}
    _check_version(fields)
    names = {"sample_rate": "core:sample_rate"} | {n: f"dcma:{n}" for n in _LINK_FIELDS}
    dataset = fields.get("core:dataset")
    return Metadata(
        SampleFormat.named(fields.get("core:datatype")),
        {name: _number(fields, key) for name, key in names.items() if key in fields}
        | _family(fields),
        _codes(fields.get("dcma:codes", [])),
        _whole(fields, "core:num_channels", 1, 1024),
        str(dataset) if dataset else None,
        _headers(document.get("captures"), _whole(fields, "core:offset")),
        _whole(fields, "core:trailing_bytes"),
    )


def _load(content: bytes) -> dict[str, Any]:
    if not content or len(content) > MAX_BYTES:
        raise ValueError(f"the metadata is empty, or larger than {MAX_BYTES} bytes")
    # Only free text goes beyond ASCII, so a legacy code page needs no guessing.
    text = content.decode(json.detect_encoding(content), errors="replace")
    try:
        document = json.loads(text.rstrip("\0\x1a"), strict=False)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the metadata is not JSON in UTF-8 ({error})") from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError('the metadata has no "global" object, so it is not SigMF')
    return document


def _check_version(fields: Mapping[str, Any]) -> None:
    if (version := _whole(fields, "dcma:version", 1)) > VERSION:
        raise ValueError(
            f"dcma:version {version} is newer than {VERSION}, the last that this program "
            "reads; upgrade gr-dcma"
        )


def _family(fields: Mapping[str, Any]) -> dict[str, Any]:
    if "dcma:family" not in fields:
        return {}
    return {"family": check_choice("dcma:family", str(fields["dcma:family"])[:40], FAMILIES)}


def _number(fields: Mapping[str, Any], key: str) -> float:
    """Some tools write a number as a string."""
    try:
        return check_range(key, float(str(fields[key])), 0, 1e300)
    except ValueError:
        raise ValueError(f"{key} {fields[key]!r:.40} is not a number from 0 up") from None


def _whole(fields: Mapping[str, Any], key: str, low: int = 0, high: int = _MAX_OFFSET) -> int:
    """A whole number, whose default is the least that it may be."""
    value: Any = _number(fields, key) if key in fields else low
    return check_count(key, int(value) if value == math.floor(value) else value, low, high)


def _codes(codes: Any) -> tuple[int, ...]:
    if not isinstance(codes, list):
        raise ValueError(f"dcma:codes {codes!r:.40} is not a list such as [3, -3]")
    whole = [
        int(float(c)) if re.fullmatch(r"[-+]?\d{1,9}(\.0*)?", str(c)) else c for c in codes
    ]
    return check_codes(whole) if codes else ()


def _headers(captures: Any, offset: int) -> tuple[tuple[int, int], ...]:
    headers = (
        (max(_whole(each, "core:sample_start") - offset, 0), _whole(each, "core:header_bytes"))
        for each in (captures if isinstance(captures, list) else ())
        if isinstance(each, dict) and each.get("core:header_bytes")
    )
    return tuple(sorted(headers))
