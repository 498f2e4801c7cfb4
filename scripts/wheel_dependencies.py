# SPDX-License-Identifier: GPL-3.0-or-later
"""The wheel's dependencies, as a metadata provider for scikit-build-core.

GNU Radio loads only with the NumPy that it was built for. The wheel requires exactly that
version, so pip picks releases of the other libraries that suit it, and leaves it alone.
"""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any

QUESTION = "import gnuradio.gr, numpy; print(numpy.__version__)"


def dynamic_metadata(settings: Mapping[str, Any], _project: object) -> dict[str, list[str]]:
    """The libraries that pyproject.toml lists, and GNU Radio's NumPy."""
    return {"dependencies": [f"numpy=={_system_numpy()}", *settings["libraries"]]}


def dynamic_wheel(_settings: object) -> dict[str, bool]:
    """The answer belongs to the machine that builds the wheel, not to the source archive."""
    return {"dependencies": True}


def _system_numpy() -> str:
    # pip hides the system's packages from a build, so ask the Python behind the venv.
    python = getattr(sys, "_base_executable", sys.executable)
    answer = subprocess.run([python, "-I", "-c", QUESTION], capture_output=True, text=True)
    if answer.returncode != 0:
        sys.exit(
            f"gr-dcma: {python} cannot import GNU Radio; install gnuradio-dev with apt, and "
            "make the venv with: /usr/bin/python3 -m venv --system-site-packages DIR"
        )
    return answer.stdout.strip()
