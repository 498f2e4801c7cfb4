# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads SigMF recordings: a pair of files, or an archive that holds one."""

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

from . import archive, metadata
from .byte_source import ByteSource, reading
from .metadata import Metadata
from .recording import Recording

META, DATA = ".sigmf-meta", ".sigmf-data"


def pair(path: Path) -> tuple[Path, Path]:
    """The metadata file and the data file that a name stands for."""
    if (suffix := path.suffix.lower()) not in (META, DATA):
        return with_suffix(path, META), with_suffix(path, DATA)
    twin = DATA if suffix == META else META
    other = with_suffix(path.with_suffix(""), twin.upper() if path.suffix.isupper() else twin)
    return (path, other) if suffix == META else (other, path)


def with_suffix(stem: Path, suffix: str) -> Path:
    """The stem and the suffix, which takes the case of a file that exists."""
    path = Path(f"{stem}{suffix}")
    if path.exists():
        return path
    either_case = "".join(f"[{letter.lower()}{letter.upper()}]" for letter in suffix)
    twins = (p for p in path.parent.glob(f"*{either_case}") if p.stem == path.stem)
    return min(twins, default=path)


def read_pair(path: Path, stack: ExitStack) -> Recording:
    """The recording that either of its files names, or their stem."""
    meta, data = pair(path)
    about = _parse(stack.enter_context(reading(meta)))
    if about.dataset:
        named = meta.parent / PurePosixPath(about.dataset).name
        data = named if named.exists() or not data.exists() else data
    return _recording(about, stack.enter_context(reading(data)), [meta, data])


def read_archive(path: Path, stack: ExitStack) -> Recording:
    """The one recording in an archive."""
    members: Mapping[str, archive.Member] = stack.enter_context(archive.members(path))

    def opened(name: str) -> ByteSource:
        return ByteSource(stack.enter_context(members[name].open()), members[name].size)

    # macOS packs a hidden "._" twin with each file.
    names = [n for n in members if n.lower().endswith(META) and "/._" not in f"/{n}"]
    if len(names) != 1:
        raise ValueError(
            f"the archive holds {len(names)} {META} files and not 1; unpack it and name one"
        )
    meta = PurePosixPath(names[0])
    about = _parse(opened(names[0]))
    for name in members:
        found = PurePosixPath(name)
        twin = found.suffix.lower() == DATA and found.with_suffix(meta.suffix) == meta
        if (twin or found == meta.parent / (about.dataset or "")) and not name.endswith("/"):
            return _recording(about, opened(name), [path])
    raise ValueError(f"the archive has no {meta.with_suffix(DATA).name}; it may be cut short")


def _parse(meta: ByteSource) -> Metadata:
    return metadata.parse(b"".join(meta.pieces(metadata.MAX_BYTES + 1)))


def _recording(about: Metadata, data: ByteSource, files: list[Path]) -> Recording:
    size = data.size
    if size is not None:
        size = max(size - about.trailer - sum(length for _, length in about.headers), 0)
    return Recording(about, _between_headers(about, data, size), size, files)


def _between_headers(about: Metadata, data: ByteSource, size: int | None) -> Iterator[bytes]:
    end, position = math.inf if size is None else size, 0.0
    for samples, header in about.headers:
        start = min(samples * about.frame_size, end)
        yield from data.pieces(start - position)
        data.skip(header)
        position = start
    yield from data.pieces(end - position)
