# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes recordings in constant memory. Their files appear only when they are whole."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from ...model.link import Link
from ..atomic import replacing
from ..destination import Destination
from ..pipes import is_stream, open_bytes
from . import archive, file_meta, metadata, table, wav
from .opening import raw_format
from .samples import CF32, RAW_FORMATS, SC16, SampleFormat, Samples
from .sigmf import DATA, META, pair

Writer = Callable[[Samples], object]

_ARCHIVE = archive.SUFFIXES[0]
_ONLY_READ = (*archive.SUFFIXES[1:], table.SUFFIX, file_meta.SUFFIX)


def files_of(path: Path, sample_format: SampleFormat | None = None) -> tuple[Path, ...]:
    """The files that recording to path makes."""
    suffix = path.suffix.lower()
    if raw_format(path) or suffix in (_ARCHIVE, wav.SUFFIX):
        return (path,)
    if suffix in (META, DATA) or not (suffix or sample_format or path.is_dir()):
        return pair(path)
    if sample_format and not path.name.lower().endswith(_ONLY_READ):
        return (path,)
    raise ValueError(
        f"{path} cannot name a recording; give a file name that ends in one of "
        + ", ".join([META, DATA, _ARCHIVE, wav.SUFFIX, *(f".{name}" for name in RAW_FORMATS)])
        + ", or --format for raw samples"
    )


@contextmanager
def recording_to(
    path: Path, link: Link, codes: Sequence[int], sample_format: SampleFormat | None = None
) -> Iterator[Writer]:
    """Yield a function that appends samples to a new recording.

    The name gives the kind of file, and the sample format unless that is given.
    """
    if sample_format and sample_format.real:
        raise ValueError(
            f"{sample_format} is real; tx writes I and Q, as cf32, sc16, cs8 or cu8"
        )
    suffix, paired = path.suffix.lower(), len(files_of(path, sample_format)) == 2
    stored = sample_format or (SC16 if suffix == wav.SUFFIX else raw_format(path) or CF32)
    if paired:
        writing = _pair(path, stored, metadata.describe(link, codes, stored))
    elif suffix == _ARCHIVE and not is_stream(path):
        writing = _archive(path, stored, metadata.describe(link, codes, stored))
    else:
        writing = _file(path, stored, link.sample_rate if suffix == wav.SUFFIX else None)
    with writing as write:
        yield write


@contextmanager
def _file(path: Path, stored: SampleFormat, wav_rate: float | None = None) -> Iterator[Writer]:
    stream = is_stream(path)
    with replacing(path) as scratch, open_bytes(scratch, "w" if stream else "w+") as file:
        if file.isatty():
            raise ValueError(f"{path} is a terminal; pipe the samples to a program or a file")
        with wav.framed(file, stored, wav_rate, stream) if wav_rate else nullcontext():
            yield lambda samples: file.write(stored.encode(samples).data)


@contextmanager
def _pair(path: Path, stored: SampleFormat, description: str) -> Iterator[Writer]:
    meta, data = pair(path)
    with replacing(meta) as scratch:
        scratch.write_text(description, encoding="utf-8")
        with _file(data, stored) as write:
            yield write


@contextmanager
def _archive(path: Path, stored: SampleFormat, description: str) -> Iterator[Writer]:
    with Destination(path) as destination, replacing(path) as scratch:
        folder = destination.scratch(path.stem)
        folder.mkdir()
        try:
            with _pair(folder / f"{path.stem}{META}", stored, description) as write:
                yield write
        except OSError as error:
            if folder in Path(error.filename).parents:
                error.filename = str(path)
            raise
        archive.pack(scratch, folder)
