# SPDX-License-Identifier: GPL-3.0-or-later
"""pip's installs into a venv, used with the sources gone. They need the network."""

import shutil

import pytest
from gnuradio import dcma

pytestmark = [pytest.mark.install, pytest.mark.timeout(3600)]

NUMPY = "import numpy; print(numpy.__file__)"
SETTINGS = [
    "--config-settings=cmake.define.DCMA_WERROR=ON",
    "--config-settings=build-dir=build",
]


def make_venv(user, name):
    user.run("python3", "-m", "venv", "--system-site-packages", name)
    return user.home / name / "bin"


@pytest.fixture(scope="module")
def venvs(user):
    """The bin folders of a venv that got a wheel with every extra, and one that used git."""
    wheel, git = make_venv(user, "wheel"), make_venv(user, "git")
    user.run(wheel / "pip", "wheel", "--no-deps", *SETTINGS, user.clone)
    built = next(user.home.glob("gr_dcma-*.whl"))
    user.run(wheel / "pip", "install", f"{built}[sigmf,touchstone,cluster]")

    # PyPI's pybind11, with its CMake files, in the way of GNU Radio's.
    user.run(git / "pip", "install", "pybind11[global]")
    url = f"git+{user.clone.as_uri()}"
    user.run(git / "pip", "install", *SETTINGS, url, CMAKE_PREFIX_PATH=git.parent)
    shutil.rmtree(user.clone)
    return {"wheel": wheel, "git": git}


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_demo_runs_on_the_systems_numpy(user, venvs, way):
    user.check_demo(venvs[way] / "dcma")
    assert user.run(venvs[way] / "python", "-c", NUMPY) == user.run("python3", "-c", NUMPY)
    assert f"Version: {dcma.__version__}\n" in user.run(venvs[way] / "pip", "show", "gr-dcma")


def test_the_wheel_has_types(user, venvs):
    user.check_types(next(venvs["wheel"].parent.glob("lib/python3*/site-packages")))


def test_the_extras_load_beside_gnuradio(user, venvs):
    code = "import sigmf, skrf, distributed; from gnuradio import gr; print('loaded')"
    assert user.run(venvs["wheel"] / "python", "-c", code) == "loaded\n"


def test_a_missing_extra_is_named_with_its_cure(user, venvs):
    (user.home / "a.s2p").write_text("# GHz S RI R 50\n1 0 0 1 0 1 0 0 0\n2 0 0 1 0 1 0 0 0\n")
    words = ["taps", "--touchstone", "a.s2p", "--center", "1.5GHz"]
    result = user.attempt(venvs["git"] / "dcma", *words)
    assert result.returncode == 1
    assert "[touchstone]" in result.stderr


def test_companion_is_served_with_the_documented_paths(user, venvs):
    venv = venvs["wheel"].parent
    checks = user.checks(
        venv / "bin/dcma",
        PYTHONPATH=next(venv.glob("lib/python3*/site-packages")),
        GRC_BLOCKS_PATH=venv / "share/gnuradio/grc/blocks",
    )
    assert set(checks.values()) == {"ok"}
