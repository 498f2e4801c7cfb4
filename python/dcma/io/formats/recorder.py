# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes recordings in constant memory. Their files appear only when they are whole."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...model.link import Link
from ..atomic import replacing
from ..destination import Destination
from . import archive, metadata
from .recording import DATA, META, pair, raw_format
from .samples import CF32, RAW_FORMATS, SampleFormat, Samples

Writer = Callable[[Samples], object]

_ARCHIVE = ".sigmf"


def files_of(path: Path) -> tuple[Path, ...]:
    """The files that recording to path makes."""
    suffix = path.suffix.lower()
    if raw_format(path) or suffix == _ARCHIVE:
        return (path,)
    if suffix in (META, DATA, "") and not path.is_dir():
        return pair(path)
    raise ValueError(
        f"{path} cannot name a recording; give a file name that ends in one of "
        + ", ".join([META, DATA, _ARCHIVE, *RAW_FORMATS])
    )


@contextmanager
def recording_to(path: Path, link: Link, codes: Sequence[int]) -> Iterator[Writer]:
    """Yield a function that appends samples to a new recording."""
    if sample_format := raw_format(path):
        writing = _raw(path, sample_format)
    elif len(files_of(path)) == 1:
        writing = _archive(path, metadata.describe(link, codes))
    else:
        writing = _pair(path, metadata.describe(link, codes))
    with writing as write:
        yield write


@contextmanager
def _raw(path: Path, sample_format: SampleFormat) -> Iterator[Writer]:
    with replacing(path) as scratch, scratch.open("wb") as file:
        yield lambda samples: file.write(sample_format.encode(samples).data)


@contextmanager
def _pair(path: Path, description: str) -> Iterator[Writer]:
    meta, data = pair(path)
    with replacing(meta) as scratch:
        scratch.write_text(description, encoding="utf-8")
        with _raw(data, CF32) as write:
            yield write


@contextmanager
def _archive(path: Path, description: str) -> Iterator[Writer]:
    with Destination(path) as destination, replacing(path) as scratch:
        folder = destination.scratch(path.stem)
        folder.mkdir()
        try:
            with _pair(folder / f"{path.stem}{META}", description) as write:
                yield write
        except OSError as error:
            if folder in Path(error.filename).parents:
                error.filename = str(path)
            raise
        archive.pack(scratch, folder)
