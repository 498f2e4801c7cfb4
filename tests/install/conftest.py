# SPDX-License-Identifier: GPL-3.0-or-later
"""What the checks of the CMake, .deb and pip installs share."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class User:
    """Someone with a clone of the checkout, and nothing of its build on any search path."""

    def __init__(self, home):
        self.home, self.clone = home, home / "clone"
        dropped = ("PYTHON", "GRC_", "UHD_", "VIRTUAL_ENV")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(dropped)}
        self.environment |= {
            "PATH": "/usr/bin:/bin",
            "PYTHONNOUSERSITE": "1",
            "TMPDIR": str(home),
            "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count()),
            # Where ccache is in use, these let the builds share it.
            "CXX": "c++",
            "CCACHE_BASEDIR": str(home),
        }
        self._clone_working_tree()

    def run(self, *words, **variables):
        """The output of a command that has to succeed."""
        result = self.attempt(*words, **variables)
        assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
        return result.stdout

    def attempt(self, *words, **variables):
        environment = self.environment | {key: str(value) for key, value in variables.items()}
        return subprocess.run(
            list(map(str, words)),
            cwd=self.home,
            env=environment,
            capture_output=True,
            text=True,
        )

    def check_demo(self, command):
        """The demo runs without errors, and the virtual radio opens."""
        users = json.loads(self.run(command, "demo", "--json"))["users"]
        assert [user["errors"] for user in users] == [0, 0, 0, 0]
        assert all(user["bits"] > 0 for user in users)
        (self.home / "message").write_text("hello")
        self.run(command, "tx", "message", "--usrp", "type=virtual")

    def check_types(self, site):
        """A type checker finds the types of the package that is installed in site."""
        program = Path(__file__).with_name("typed_program.py")
        self.run(sys.executable, "-m", "mypy", program, PYTHONPATH=site)

    def checks(self, command, **variables):
        """The status of each of the doctor's checks."""
        report = json.loads(self.attempt(command, "doctor", "--json", **variables).stdout)
        return {check["name"]: check["status"] for check in report["checks"]}

    def _clone_working_tree(self):
        names = self.run("git", "-C", ROOT, "ls-files", "-coz", "--exclude-standard")
        for name in names.split("\0"):
            if (ROOT / name).is_file():
                (self.clone / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, self.clone / name)
        git = [
            "git",
            "-C",
            self.clone,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@localhost",
        ]
        self.run(*git, "init")
        self.run(*git, "add", ".")
        self.run(*git, "commit", "--no-gpg-sign", "--message", "Working tree")


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    return User(tmp_path_factory.mktemp("home"))
