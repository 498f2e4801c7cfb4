# SPDX-License-Identifier: GPL-3.0-or-later
"""Where something that is received ends up: under its name if whole, or else beside it."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Self

from .atomic import replacing
from .pipes import is_stream, open_bytes


class Destination:
    """An output path, and a scratch folder on its file system that lasts for a with block."""

    def __init__(self, path: Path) -> None:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
        self.path = path
        self.is_stream = is_stream(path)
        self._home = Path(tempfile.gettempdir()) if self.is_stream else path.parent

    def __enter__(self) -> Self:
        beside = self._home if self.is_stream else self.path.resolve().parent
        with self.blamed():
            self._folder = Path(tempfile.mkdtemp(prefix=".dcma-", dir=beside))
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Make an OSError name the output, since the user knows no scratch file."""
        try:
            yield
        except OSError as error:
            error.filename = str(self.path)
            raise

    def scratch(self, name: str) -> Path:
        """A path in the scratch folder."""
        return self._folder / name

    def deliver(self, scratch: Path) -> None:
        """Make a scratch file the output."""
        with replacing(self.path) as target:
            if self.is_stream:
                with scratch.open("rb") as content, open_bytes(target, "w") as stream:
                    shutil.copyfileobj(content, stream)
            else:
                scratch.rename(target)

    def keep_partial(self, scratch: Path) -> Path:
        """Keep a scratch file as NAME.partial, or NAME.2.partial and so on if that exists."""
        names = (f"{self.path.name}{f'.{n}' if n > 1 else ''}.partial" for n in count(1))
        partial = next(self._home / n for n in names if not os.path.lexists(self._home / n))
        shutil.move(scratch, partial)
        return partial


def check_distinct(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuse an output that would replace one of the inputs."""
    sources = [path for path in inputs if path.is_file()]
    for output in outputs:
        if output.exists() and any(map(output.samefile, sources)):
            raise ValueError(f"{output} is also an input; give -o another name")
