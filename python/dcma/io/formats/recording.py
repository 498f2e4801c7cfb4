# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads recordings in constant memory: SigMF pairs and archives, and raw samples."""

import errno
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ...model.checks import check_count
from . import archive, metadata
from .archive import Member
from .metadata import Metadata
from .samples import CF32, RAW_FORMATS, SampleFormat, Samples

META, DATA = ".sigmf-meta", ".sigmf-data"

_CHUNK_BYTES = 2**19


class Recording:
    """An open recording.

    Attributes:
        about: Its metadata. For raw samples that is only their format.
        raw: Whether it has no metadata of its own.
        files: The paths that hold it.
        truncated: Whether reading has come to a broken end.
    """

    def __init__(
        self, about: Metadata, data: Member, files: list[Path], raw: bool = False
    ) -> None:
        self.about, self.files, self.raw = about, files, raw
        self.truncated = False
        self._data = data
        self._frame = about.format.size * about.channels
        self._bytes = math.inf
        if data.size is not None:
            self._bytes = max(data.size - about.trailer - sum(n for _, n in about.headers), 0)

    @property
    def length(self) -> int | None:
        """The number of samples, or None for a pipe."""
        return None if self._data.size is None else int(self._bytes) // self._frame

    def chunks(self, channel: int = 0) -> Iterator[Samples]:
        """One channel's samples, a piece at a time, up to the last that is whole."""
        check_count("channel", channel, 0, self.about.channels - 1)
        decode = self.about.format.decode
        return (decode(data)[channel :: self.about.channels] for data in self._read())

    def _read(self) -> Iterator[bytes]:
        try:
            with self._data.open() as file:
                position = 0.0
                for samples, header in self.about.headers:
                    start = min(samples * self._frame, self._bytes)
                    yield from self._read_run(file, start - position)
                    file.seek(min(header, self._data.size or 0), os.SEEK_CUR)
                    position = start
                yield from self._read_run(file, self._bytes - position)
        except archive.DAMAGE:
            self.truncated = True

    def _read_run(self, file: IO[bytes], count: float) -> Iterator[bytes]:
        step = _CHUNK_BYTES // self._frame * self._frame
        while count > 0 and (data := file.read(int(min(count, step)))):
            count -= len(data)
            spare = len(data) % self._frame
            self.truncated |= spare > 0
            yield data[: len(data) - spare]


@contextmanager
def open_recording(path: Path) -> Iterator[Recording]:
    """Open a recording by the name of any of its files, or by their common stem."""
    with ExitStack() as stack:
        try:
            recording = _open(path, stack)
        except (ValueError, *archive.DAMAGE) as error:
            raise ValueError(f"{path}: {error}") from None
        yield recording


def raw_format(path: Path) -> SampleFormat | None:
    """The format that a raw file's suffix names. A pipe or a device carries cf32."""
    stream = path.is_fifo() or path.is_char_device()
    return RAW_FORMATS.get(path.suffix.lower(), CF32 if stream else None)


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata file and the data file that a name stands for."""
    stem = path.with_suffix("") if path.suffix.lower() in (META, DATA) else path
    case = str.upper if stem != path and path.suffix.isupper() else str
    return Path(f"{stem}{case(META)}"), Path(f"{stem}{case(DATA)}")


def _open(path: Path, stack: ExitStack) -> Recording:
    if sample_format := raw_format(path):
        return Recording(Metadata(sample_format), _on_disk(path), [path], raw=True)
    if path.name.lower().endswith(archive.SUFFIXES):
        return _from_archive(stack.enter_context(archive.members(path)), path)
    meta = pair(path)[0]
    if meta.exists() or path.suffix.lower() in (META, DATA):
        return _from_pair(path)
    if Path(f"{path}.sigmf").exists():
        return _open(Path(f"{path}.sigmf"), stack)
    if not path.exists():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
    raise ValueError(
        f"not a recording; give a name that ends in one of {META}, {DATA}, "
        + ", ".join([*archive.SUFFIXES, *RAW_FORMATS])
    )


def _from_pair(path: Path) -> Recording:
    meta, data = pair(path)
    about = _parse(_on_disk(meta))
    if about.dataset:
        named = meta.parent / PurePosixPath(about.dataset).name
        data = named if named.exists() or not data.exists() else data
    return Recording(about, _on_disk(data), [meta, data])


def _from_archive(members: Mapping[str, Member], path: Path) -> Recording:
    # macOS packs a hidden "._" twin with each file.
    names = [n for n in members if n.endswith(META) and "/._" not in f"/{n}"]
    if len(names) != 1:
        raise ValueError(
            f"the archive holds {len(names)} {META} files and not 1; unpack it and name one"
        )
    meta = PurePosixPath(names[0])
    about = _parse(members[names[0]])
    wanted = (meta.with_suffix(DATA), meta.parent / (about.dataset or ""))
    for name, member in members.items():
        if PurePosixPath(name) in wanted and not name.endswith("/"):
            return Recording(about, member, [path])
    raise ValueError(f"the archive has no {wanted[0].name}; it may be cut short")


def _parse(meta: Member) -> Metadata:
    with meta.open() as file:
        return metadata.parse(file.read(min(meta.size or 0, metadata.MAX_BYTES + 1)))


def _on_disk(path: Path) -> Member:
    size = path.stat().st_size
    return Member(size if path.is_file() else None, partial(path.open, "rb"))
