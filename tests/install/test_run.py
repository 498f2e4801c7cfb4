# SPDX-License-Identifier: GPL-3.0-or-later
"""./run, in a checkout of a project so small that CMake builds it at once."""

import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from support import assert_refused

ROOT = Path(__file__).parents[2]
PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(small NONE)
file(WRITE ${PROJECT_BINARY_DIR}/site/gnuradio/__init__.py "")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/site/gnuradio/dcma/uhd_modules)
add_custom_command(OUTPUT site/gnuradio/dcma/__main__.py
    COMMAND sh ${PROJECT_SOURCE_DIR}/compile.sh USES_TERMINAL VERBATIM)
add_custom_target(_native ALL DEPENDS site/gnuradio/dcma/__main__.py)
"""
COMPILE = "echo once >>../compilations; cp ../main.py site/gnuradio/dcma/__main__.py"
MAIN = """
import json, os, sys
print(json.dumps(dict(os.environ, words=sys.argv[1:], cwd=os.getcwd(), file=__file__,
                      python=sys.executable, stdin=sys.stdin.read())))
sys.exit(3 if "fail" in sys.argv else 0)
"""
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for variable in ("DCMA_VENV", "PYTHONPATH", "GRC_BLOCKS_PATH", "UHD_MODULE_PATH"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.chdir(tmp_path)
    root = tmp_path / "my work" / "gr dcma"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    shutil.copy(ROOT / "run", root)
    for name, text in {
        "CMakeLists.txt": PROJECT,
        "compile.sh": COMPILE,
        "main.py": MAIN,
    }.items():
        (root / name).write_text(text)
    return root


def run(checkout, *words, stdin=""):
    return subprocess.run([checkout / "run", *words], input=stdin, **PIPES)


def seen(result):
    """What the command saw. Any set-up talk on stdout would spoil the JSON."""
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def fake_tools(folder, **scripts):
    folder.mkdir()
    for name, script in scripts.items():
        tool = folder / name.replace("_", "-")
        tool.write_text(f"#!/bin/sh\n{script}\n")
        tool.chmod(0o755)
    return f"{folder}:{os.environ['PATH']}"


def shell(script, *words, **environment):
    """Call the functions behind ./run."""
    prelude = 'root=$0; source "$0/scripts/setup.sh"; source "$0/scripts/needs.sh"\n'
    command = ["bash", "-euc", prelude + script, ROOT, *words]
    return subprocess.run(command, env=os.environ | environment, **PIPES)


def test_the_command_gets_the_callers_words_folder_and_input(checkout, tmp_path):
    command = seen(run(checkout, "demo", "a b.txt", "", "*", stdin="payload"))
    assert command["words"] == ["demo", "a b.txt", "", "*"]
    assert (command["cwd"], command["stdin"]) == (str(tmp_path), "payload")
    assert command["GRC_BLOCKS_PATH"] == f"{checkout}/grc"
    assert command["UHD_MODULE_PATH"] == f"{checkout}/build/site/gnuradio/dcma/uhd_modules"


def test_the_first_run_takes_a_line_a_step_and_the_second_none(checkout):
    (checkout / "compile.sh").write_text(f"{COMPILE}; seq 500")
    configuring, building = run(checkout, "demo").stderr.splitlines()
    assert re.fullmatch(r"run: configuring \.\.\. done in \d+ s", configuring)
    assert re.fullmatch(r"run: building in .* done in \d+ s", building)
    assert "\n499\n500\n" in (checkout / "build/build.log").read_text()
    again = run(checkout, "fail")
    assert (again.returncode, again.stderr) == (3, "")


@pytest.mark.parametrize(
    ("lines", "progress"),
    [
        (["[ 50%] Re-running CMake", "[  9%] Building a", "[ 31%] Linking b"], " 30%"),
        (["[ 10%] Building a", "[ 19%] Building b", "[100%] Linking c"], " 10%"),
        (
            ["dlstatus:2:41.5:Retrieving file", "pmstatus:libc6:amd64:80.0:Unpacking"],
            " 20% 90%",
        ),
    ],
)
def test_progress_is_shown_in_tenths(lines, progress):
    assert shell('printf "%s\\n" "$@" | follow job', *lines).stderr == f"run: job ...{progress}"


def test_a_link_to_it_works(checkout, tmp_path):
    (tmp_path / "run").symlink_to(checkout / "run")
    assert seen(run(tmp_path, "demo"))["file"].startswith(str(checkout))


def test_a_moved_checkout_is_configured_again(checkout, tmp_path):
    seen(run(checkout, "demo"))
    moved = checkout.rename(tmp_path / "moved")
    assert seen(run(moved, "demo"))["file"].startswith(str(moved))


def test_other_tools_first_on_the_path_are_passed_over(checkout, tmp_path, monkeypatch):
    broken = dict.fromkeys(["python3", "cmake", "ninja"], "exit 1")
    monkeypatch.setenv("PATH", fake_tools(tmp_path / "conda", **broken))
    monkeypatch.setenv("PYTHONHOME", str(tmp_path / "conda"))
    assert seen(run(checkout, "demo"))["python"] == "/usr/bin/python3"


def test_runs_at_the_same_time_build_once(checkout):
    command = [checkout / "run", "demo"]
    runs = [subprocess.Popen(command, stdin=subprocess.DEVNULL, **PIPES) for _ in range(4)]
    assert [json.loads(each.communicate()[0])["words"] for each in runs] == [["demo"]] * 4
    assert (checkout / "compilations").read_text() == "once\n"


@pytest.mark.parametrize(
    ("name", "kill"),
    [
        ("CMakeLists.txt", 'execute_process(COMMAND sh -c "kill -9 0")'),
        ("compile.sh", "kill -9 0"),
    ],
)
def test_a_killed_run_is_finished_by_the_next(checkout, name, kill):
    text = (checkout / name).read_text()
    (checkout / name).write_text(f"{text}\n{kill}\n")
    killed = subprocess.run([checkout / "run", "demo"], start_new_session=True, **PIPES)
    assert killed.returncode == -signal.SIGKILL
    (checkout / name).write_text(text)
    assert seen(run(checkout, "demo"))["words"] == ["demo"]


def test_companion_without_a_display_fails_before_the_set_up(checkout, monkeypatch):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(variable, raising=False)
    assert_refused(run(checkout, "grc"), 1, "needs a display")
    assert not (checkout / "build").exists()


def test_a_failed_build_shows_why_and_runs_nothing(checkout):
    (checkout / "compile.sh").write_text(f"{COMPILE}; echo 'bad line 7'; exit 1")
    result = run(checkout, "demo")
    assert (result.returncode, result.stdout) == (1, "")
    assert "bad line 7" in result.stderr


@pytest.mark.parametrize(
    ("line", "extras"),
    [
        ("demo", ""),
        ("figures --help", ""),
        ("demo --gui", "python3-pyqtgraph python3-matplotlib"),
        ("simulate --plot=a.png", "python3-matplotlib"),
        ("taps --touchstone a.s2p", "scikit-rf"),
        ("sweep --scheduler=localhost:8786", "distributed"),
        ("sound --usrp type=virtual", "python3-uhd"),
        ("doctor --usrp type=b200", "uhd-host"),
        ("rx --sdr driver=rtlsdr", "soapysdr0.8-module-rtlsdr"),
        ("tx a.txt -o a.CF32", ""),
        ("tx a.txt -o a.sigmf-meta", "sigmf"),
        ("tx a.cf32 --output=v1.0/stem", "sigmf"),
        ("tx a.txt -oA.SIGMF --format sc16", "sigmf"),
        ("tx a.sigmf -o a.wav", ""),
        ("tx a.txt -o stem --format cs8", ""),
        ("tx - -o -", ""),
        ("tx a.txt --usrp type=virtual", ""),
        ("bench", "libliquid-dev"),
        ("grc", "gir1.2-gtk-3.0 python3-pyqtgraph python3-matplotlib"),
    ],
)
def test_a_command_asks_only_for_what_it_needs(line, extras):
    optional = {"sigmf", "scikit-rf", "distributed", "xvfb", "libliquid-dev", "gir1.2-gtk-3.0"}
    optional |= {"python3-matplotlib", "python3-pyqtgraph", "python3-uhd"}
    optional |= {"uhd-host", "soapysdr0.8-module-rtlsdr"}
    result = shell('list_needs "$@"; echo "${packages[@]}" "${libraries[@]}"', *line.split())
    assert optional & set(result.stdout.split()) == set(extras.split())


@pytest.mark.parametrize(
    ("line", "built_before", "target"),
    [
        ("demo", False, "_native"),
        ("demo", True, "all"),
        ("demo --usrp type=virtual", False, "all"),
        ("rx --usrp serial=A", False, "all"),
        ("doctor", False, "all"),
        ("grc", False, "all"),
    ],
)
def test_the_virtual_usrp_is_built_from_its_first_use_on(tmp_path, line, built_before, target):
    modules = tmp_path / "site/gnuradio/dcma/uhd_modules"
    modules.mkdir(parents=True)
    if built_before:
        (modules / "libdcma-virtual-usrp.so").touch()
    script = 'build=$1; list_needs "${@:2}"; echo "${targets[@]}"'
    assert shell(script, tmp_path, *line.split()).stdout.split() == [target]


def install(tmp_path, wanted, user, sudo, apt_get='echo "apt-get $*"'):
    """Ask for packages, on a system that has "here" and only remnants of "removed"."""
    path = fake_tools(
        tmp_path / "tools",
        dpkg_query="echo '<installed here><config-files removed>'",
        dpkg="true",
        apt_get=apt_get,
        id=f"echo {user}",
        sudo='echo sudo; exec "$@" 3>&-' if sudo else "exit 1",
    )
    script = 'build=$1; packages=("${@:2}"); install_packages'
    return shell(script, tmp_path, *wanted.split(), PATH=path)


@pytest.mark.parametrize(("user", "uses_sudo"), [(0, False), (1000, True)])
def test_only_what_is_missing_is_installed(tmp_path, user, uses_sudo):
    result = install(tmp_path, "here removed absent", user, sudo=True)
    assert re.fullmatch(r"run: installing with apt: absent removed .* s\n", result.stderr)
    log = (tmp_path / "apt.log").read_text()
    assert log.endswith("--no-install-recommends absent removed\n")
    assert ("sudo" in log.splitlines()) == uses_sudo


@pytest.mark.parametrize("user", [0, 1000])
def test_a_packages_script_can_print_while_apt_reports_progress(tmp_path, user):
    """apt closes its status descriptor in the programs that it starts."""
    apt_get = """
        for word; do case $word in APT::Status-Fd=*) status=${word#*=} ;; esac; done
        [ -z "$status" ] ||
            eval "echo pmstatus:absent:40.0:Unpacking >&$status && echo set up $status>&-"
    """
    result = install(tmp_path, "absent", user, sudo=True, apt_get=apt_get)
    assert result.returncode == 0 and " 70% done" in result.stderr
    assert (tmp_path / "apt.log").read_text().endswith("set up\n")


def test_nothing_missing_needs_no_root(tmp_path):
    result = install(tmp_path, "here", 1000, sudo=False)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


def test_without_sudo_the_command_for_root_is_given(tmp_path):
    result = install(tmp_path, "absent", 1000, sudo=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.endswith("apt-get install --no-install-recommends absent\n")
