# SPDX-License-Identifier: GPL-3.0-or-later
"""CMake's installs and the .deb, used with the build tree and the sources gone.

Nothing is written outside the test's folder: system prefixes are staged with DESTDIR.
"""

import shutil
import sys
from pathlib import Path

import pytest
from gnuradio import dcma, gr

pytestmark = [pytest.mark.install, pytest.mark.timeout(3600)]

ROOT = Path(__file__).parents[2]
PYTHON = f"python3.{sys.version_info.minor}"


@pytest.fixture(scope="module")
def home(user):
    """The user's folder, after one build has been installed in every way."""
    build = user.clone / "build"

    def make(*targets, prefix=None, **variables):
        setting = [f"-DCMAKE_INSTALL_PREFIX={prefix}"] if prefix else []
        user.run(
            "cmake", "-S", user.clone, "-B", build, "-GNinja", "-DDCMA_WERROR=ON", *setting
        )
        user.run("cmake", "--build", build, "--target", *targets, **variables)

    make("install", DESTDIR=user.home / "default")
    make("install", prefix=user.home / "my prefix")

    # Use leaves byte code, and packaging rewrites CMake's lists; uninstall has to cope.
    (user.home / "undone/share").mkdir(parents=True)
    (user.home / "undone/share/other.txt").write_text("not ours")
    make("install", prefix=user.home / "undone")
    user.check_demo(user.home / "undone/bin/dcma")
    make("package")
    make("uninstall")

    make("package", prefix="/usr")
    shutil.move(next(build.glob("gr-dcma_*.deb")), user.home / "gr-dcma.deb")
    shutil.rmtree(user.clone)
    return user.home


def test_a_private_prefix_runs_the_demo_with_no_path_set(user, home):
    user.check_demo(home / "my prefix/bin/dcma")


def test_a_private_prefix_is_sound_with_the_documented_paths(user, home):
    prefix = home / "my prefix"
    assert user.checks(prefix / "bin/dcma")["module_path"] == "failed"
    checks = user.checks(
        prefix / "bin/dcma",
        PYTHONPATH=prefix / "lib" / PYTHON / "site-packages",
        GRC_BLOCKS_PATH=prefix / "share/gnuradio/grc/blocks",
    )
    assert checks["module_path"] == checks["companion"] == "ok"


@pytest.mark.parametrize(
    ("source", "pattern", "place"),
    [
        ("grc", "*.yml", "share/gnuradio/grc/blocks"),
        ("apps/flowgraphs", "*.grc", "share/gnuradio/examples/dcma"),
        ("docs", "*.md", "share/doc/gr-dcma/docs"),
        ("include/gnuradio/dcma", "*.h", "include/gnuradio/dcma"),
    ],
)
def test_every_file_of_a_kind_is_installed(home, source, pattern, place):
    installed = {path.name for path in (home / "my prefix" / place).glob(pattern)}
    assert installed
    assert installed == {path.name for path in (ROOT / source).glob(pattern)}


def test_the_installed_package_has_types(user, home):
    user.check_types(home / "my prefix/lib" / PYTHON / "site-packages")


def test_a_program_finds_and_links_the_package(user, home):
    source, build = Path(__file__).parent / "consumer", home / "consumer"
    user.run(
        "cmake", "-S", source, "-B", build, "-GNinja", CMAKE_PREFIX_PATH=home / "my prefix"
    )
    user.run("cmake", "--build", build)
    assert user.run(build / "consumer") == "010101\n"


def test_uninstall_leaves_nothing_of_ours(home):
    left = [path.relative_to(home / "undone") for path in (home / "undone").rglob("*")]
    assert [path for path in left if "dcma" in str(path)] == []
    assert (home / "undone/share/other.txt").exists()


def assert_on_the_system_paths(user, stage):
    """Unpacked at /, the module and the blocks would be found with no setting."""
    sites = user.run("python3", "-c", "import site; print(*site.getsitepackages())").split()
    assert any((stage / site[1:] / "gnuradio/dcma/__init__.py").exists() for site in sites)
    folders = gr.prefs().get_string("grc", "global_blocks_path", "").split(":")
    assert any(any((stage / folder[1:]).glob("dcma_*.yml")) for folder in folders)


def test_the_default_prefix(user, home):
    assert_on_the_system_paths(user, home / "default")
    user.check_demo(home / "default/usr/local/bin/dcma")


def test_the_deb_runs_the_demo(user, home):
    user.run("dpkg-deb", "--extract", "gr-dcma.deb", "deb")
    assert_on_the_system_paths(user, home / "deb")
    user.check_demo(home / "deb/usr/bin/dcma")


def test_the_deb_names_dependencies_that_apt_can_meet(user, home):
    assert user.run("dpkg-deb", "--field", "gr-dcma.deb", "Version") == f"{dcma.__version__}\n"
    depends = user.run("dpkg-deb", "--field", "gr-dcma.deb", "Depends")
    for name in (
        "gnuradio (",
        "libgnuradio-runtime",
        "libvolk",
        "python3 (<<",
        "python3-scipy",
    ):
        assert name in depends
    assert "Inst gr-dcma" in user.run("apt-get", "install", "--simulate", "./gr-dcma.deb")
