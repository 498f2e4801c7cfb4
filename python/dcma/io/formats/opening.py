# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells which kind of recording a path holds, from its name and its first bytes."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from ..pipes import is_stream
from . import archive, file_meta, sigmf, table, wav
from .byte_source import ByteSource, reading
from .metadata import Metadata
from .recording import Recording
from .samples import CF32, RAW_FORMATS, SampleFormat

# gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
_GQRX_NAME = re.compile(r"_\d+_(\d+)_fc\.raw$", re.IGNORECASE)


@contextmanager
def open_recording(
    path: Path, sample_format: SampleFormat | None = None
) -> Iterator[Recording]:
    """Open a recording by the name of any of its files, or by their common stem.

    A sample format replaces the one that the name or the metadata gives.
    """
    with ExitStack() as stack:
        try:
            recording = _open(path, sample_format, stack)
        except (ValueError, *archive.DAMAGE) as error:
            raise ValueError(f"{path}: {error}") from None
        if sample_format:
            recording.about = replace(recording.about, format=sample_format)
        yield recording


def raw_format(path: Path) -> SampleFormat | None:
    """The format that a raw file's name gives. A pipe or a device carries cf32."""
    floats = is_stream(path) or _GQRX_NAME.search(path.name)
    return RAW_FORMATS.get(path.suffix.lower()[1:], CF32 if floats else None)


def _open(path: Path, sample_format: SampleFormat | None, stack: ExitStack) -> Recording:
    if not is_stream(path):
        if path.name.lower().endswith(archive.SUFFIXES):
            return sigmf.read_archive(path, stack)
        if path.suffix.lower() in (sigmf.META, sigmf.DATA):
            return sigmf.read_pair(path, stack)
        if not (path.is_file() and (sample_format or raw_format(path))):
            if sigmf.pair(path)[0].exists():
                return sigmf.read_pair(path, stack)
            if (packed := sigmf.with_suffix(path, archive.SUFFIXES[0])).exists():
                return sigmf.read_archive(packed, stack)
    if path.suffix.lower() == file_meta.SUFFIX:
        path = path.with_suffix("")
    recording = _from_file(path, stack.enter_context(reading(path)), sample_format)
    recording.files = [*recording.files, path]
    return recording


def _from_file(path: Path, source: ByteSource, sample_format: SampleFormat | None) -> Recording:
    if wav.is_wav(source):
        return wav.read(source)
    if path.suffix.lower() == table.SUFFIX:
        if sample_format:
            raise ValueError("a table is text, and takes no --format")
        return table.read(source)
    if file_meta.has_header(source):
        return file_meta.read(source)
    if (detached := sigmf.with_suffix(path, file_meta.SUFFIX)).is_file():
        with reading(detached) as headers:
            if file_meta.has_header(headers):
                about = file_meta.describe(headers)
                return Recording(about, source.pieces(), source.size, [detached])
    if sample_format := sample_format or raw_format(path):
        gqrx = _GQRX_NAME.search(path.name)
        about = Metadata(sample_format, {"sample_rate": float(gqrx[1])} if gqrx else {})
        return Recording(about, source.pieces(), source.size, raw=True)
    found = "no WAV header" if path.suffix.lower() == wav.SUFFIX else "no header that is known"
    raise ValueError(
        f"not a recording by its name, and it has {found}; for raw samples give --format "
        "cf32, sc16, cs8 or cu8"
    )
