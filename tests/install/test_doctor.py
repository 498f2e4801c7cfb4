# SPDX-License-Identifier: GPL-3.0-or-later
"""Each test breaks a private copy of the install as users' installs break."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import dcma

ROOT = Path(__file__).parents[2]
SYSTEM_PYTHON = "/usr/bin/python3"


class Prefix:
    """The built package under a private prefix, with the paths set as they should be."""

    def __init__(self, root):
        self.root, self.site, self.command = root, root / "site", root / "bin" / "dcma"
        self.package = self.site / "gnuradio" / "dcma"
        self.blocks = root / "share/gnuradio/grc/blocks"
        shutil.copytree(dcma.__path__[0], self.package, ignore_dangling_symlinks=True)
        self.write(self.blocks / "dcma_phaser.block.yml", "id: dcma_phaser")
        launcher = (ROOT / "apps/dcma").read_text()
        self.write(self.command, launcher.replace("@site_from_bin@", "../site"))
        self.environment = os.environ | {
            "PATH": "/usr/bin:/bin",
            "PYTHONPATH": str(self.site),
            "GRC_BLOCKS_PATH": str(self.blocks),
        }

    def write(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text)

    @property
    def native(self):
        return next(self.package.glob("_native*.so"))

    def patch_native(self, old, new):
        """Change a name inside the compiled module, as another build would have it."""
        patched, count = re.subn(old, new, self.native.read_bytes())
        assert count
        self.native.write_bytes(patched)

    def run(self, *words, python=sys.executable, after="true"):
        script = f"{after}\n{shlex.join(map(str, [python, self.command, 'doctor', *words]))}"
        return subprocess.run(
            ["bash", "-ec", script], env=self.environment, capture_output=True, text=True
        )

    def checks(self, **settings):
        result = self.run("--json", **settings)
        assert result.stderr == ""
        report = json.loads(result.stdout)
        assert result.returncode == (0 if report["ok"] else 1)
        return {check["name"]: check for check in report["checks"]}

    def failure(self, name, **settings):
        """The one check that fails, which has to be the named one."""
        checks = self.checks(**settings)
        assert [key for key, check in checks.items() if check["status"] == "failed"] == [name]
        return checks[name]


@pytest.fixture
def prefix(tmp_path):
    return Prefix(tmp_path / "my prefix")


def test_a_sound_install_passes_every_check(prefix):
    assert {check["status"] for check in prefix.checks().values()} == {"ok"}


def test_a_python_without_gnuradio_is_sent_to_the_right_one(prefix):
    venv = prefix.root / "venv"
    subprocess.run([SYSTEM_PYTHON, "-m", "venv", "--without-pip", venv], check=True)
    failure = prefix.failure("python", python=venv / "bin/python")
    assert f"{SYSTEM_PYTHON} -m venv --system-site-packages" in failure["cure"]


def test_another_python3_first_on_the_path_is_a_warning(prefix):
    prefix.write("conda/python3", f'#!/bin/sh\nexec {SYSTEM_PYTHON} -IS "$@"\n')
    (prefix.root / "conda/python3").chmod(0o755)
    prefix.environment["PATH"] = f"{prefix.root}/conda:/usr/bin:/bin"
    check = prefix.checks()["python3_command"]
    assert check["status"] == "warning"
    assert "conda/python3" in check["detail"]
    assert sys.executable in check["cure"]


def test_the_cures_for_a_prefix_off_the_search_paths_work(prefix):
    del prefix.environment["PYTHONPATH"], prefix.environment["GRC_BLOCKS_PATH"]
    checks = prefix.checks()
    assert checks["module_path"]["status"] == "failed"
    assert checks["companion"]["status"] == "warning"
    cured = prefix.checks(
        after=f"{checks['module_path']['cure']}\n{checks['companion']['cure']}"
    )
    assert {check["status"] for check in cured.values()} == {"ok"}


def test_an_older_copy_in_the_way_is_named(prefix):
    prefix.write("old/gnuradio/dcma/__init__.py", "")
    prefix.environment["PYTHONPATH"] = f"{prefix.root}/old:{prefix.site}"
    assert f"{prefix.root}/old/gnuradio/dcma" in prefix.failure("module_path")["detail"]


def test_another_pybind11_is_told_from_gnuradios(prefix):
    prefix.patch_native(rb"__pybind11_internals_v\d", b"__pybind11_internals_v0")
    failure = prefix.failure("compiled_module")
    assert "unknown base type" in failure["detail"]
    assert "(v0" in failure["detail"]
    assert "pybind11-dev" in failure["cure"]


def test_bindings_out_of_sync_with_the_library(prefix):
    prefix.patch_native(b"_ZN2gr4dcma6phaser4make", b"_ZN2gr4dcma6phaser4mike")
    prefix.environment["LD_BIND_NOW"] = "1"
    assert "out of sync" in prefix.failure("compiled_module")["detail"]


def test_a_module_built_for_another_gnuradio(prefix):
    prefix.patch_native(rb"libgnuradio-runtime\.so\.3", b"libgnuradio-runtime.so.2")
    assert "another GNU Radio" in prefix.failure("compiled_module")["detail"]


def test_a_module_built_for_another_python(prefix):
    prefix.native.rename(prefix.package / "_native.cpython-39-x86_64-linux-gnu.so")
    assert "another Python" in prefix.failure("compiled_module")["detail"]


def test_a_module_that_crashes_does_not_take_the_doctor_along(prefix):
    prefix.native.write_bytes(prefix.native.read_bytes()[:8192])
    assert "crashed" in prefix.failure("compiled_module")["detail"]


def test_a_numpy_from_pip_that_gnuradio_cannot_load(prefix):
    prefix.write("site/numpy/__init__.py", "__version__ = '9.0.0'")
    prefix.write("site/numpy-9.0.0.dist-info/METADATA", "Name: numpy\nVersion: 9.0.0\n")
    failure = prefix.failure("numpy")
    assert f"NumPy 9.0.0 in {prefix.site}" in failure["detail"]
    assert f"numpy=={np.__version__}" in failure["cure"]


@pytest.mark.parametrize(
    ("module", "check"), [("numpy", "numpy"), ("gnuradio", "gnuradio"), ("scipy", "libraries")]
)
def test_a_library_that_will_not_import_is_located(prefix, module, check):
    prefix.write(f"site/{module}/__init__.py", "raise RuntimeError('damaged')")
    failure = prefix.failure(check)
    assert "damaged" in failure["detail"]
    assert f"{prefix.site}/{module}/__init__.py" in failure["cure"]


def test_a_missing_optional_library_is_named_with_numpy_held(prefix):
    prefix.write("site/sitecustomize.py", "import sys; sys.modules['skrf'] = None")
    check = prefix.checks()["optional_libraries"]
    assert check["status"] == "warning"
    assert f"install scikit-rf numpy=={np.__version__}" in check["cure"]


def test_asking_for_a_radio_on_a_broken_install_prints_the_cure(prefix):
    prefix.write("site/numpy/__init__.py", "raise ImportError('damaged')")
    result = prefix.run("--usrp", "type=virtual")
    assert result.returncode == 1
    assert re.search(r"failed +numpy +ImportError: damaged\n +cure ", result.stdout)
    assert "Traceback" not in result.stderr
