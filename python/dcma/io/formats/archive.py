# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF archives, read as streams. The sigmf package would hold a packed one in memory."""

import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

# What reading an archive that is cut short or corrupt can raise.
DAMAGE = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Member:
    """A file in an archive, and its size in bytes."""

    size: int
    open: Callable[[], Any]


@contextmanager
def members(path: Path) -> Iterator[dict[str, Member]]:
    """The files of a tar or zip archive by name, as far as it can be read."""
    with path.open("rb") as file:
        zipped = file.read(4) == b"PK\x03\x04"
    try:
        archive = zipfile.ZipFile(path) if zipped else tarfile.open(path)  # noqa: SIM115
    except DAMAGE:
        raise ValueError("not a tar or zip archive, or one that is cut short") from None
    with archive:
        if isinstance(archive, zipfile.ZipFile):
            yield {
                entry.filename: Member(entry.file_size, partial(_unzip, archive, entry))
                for entry in archive.infolist()
            }
        else:
            yield _tar_members(archive)


def pack(path: Path, folder: Path) -> None:
    """Write a folder as an uncompressed archive, each file's metadata ahead of its data."""
    with tarfile.open(path, "w", format=tarfile.PAX_FORMAT) as archive:
        archive.add(folder, folder.name, recursive=False)
        for file in sorted(folder.iterdir(), reverse=True):
            archive.add(file, f"{folder.name}/{file.name}")


def _unzip(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Any:
    try:
        return archive.open(entry)
    except RuntimeError as error:  # a password, or a rare compression
        raise ValueError(f"{error}; unpack the archive first") from None


@contextmanager
def _untar(path: Any, entry: tarfile.TarInfo) -> Iterator[Any]:
    # Opened afresh, because a decompressor that has met a broken end cannot seek back.
    with tarfile.open(path) as archive:
        yield archive.extractfile(entry)


def _tar_members(archive: tarfile.TarFile) -> dict[str, Member]:
    found = {}
    with suppress(*DAMAGE):
        for entry in archive:
            if entry.isfile():
                found[entry.name] = Member(entry.size, partial(_untar, archive.name, entry))
    return found
