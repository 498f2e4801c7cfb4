# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written against a release still works."""

import subprocess
from pathlib import Path

import pytest
from gnuradio import dcma
from release import pins, surface

ROOT = Path(__file__).parents[2]
each_release = pytest.mark.parametrize("release", pins.RELEASES, ids=lambda path: path.name)


@each_release
def test_python(release):
    assert surface.broken(pins.pinned(release, "python"), surface.python_facts()) == []


@each_release
def test_flags(release):
    assert surface.broken(pins.pinned(release, "flags"), surface.flag_facts()) == []


@each_release
def test_grc_blocks(release):
    assert surface.broken(pins.pinned(release, "grc"), surface.grc_facts(ROOT / "grc")) == []


# The figures are costly, so tests/cli/test_figures.py checks the run that it makes anyway.
@pytest.mark.parametrize(
    ("release", "line"),
    [
        pytest.param(release, line, id=f"{release.name} {line}")
        for release in pins.RELEASES
        for line in pins.pinned(release, "outputs")
        if line != pins.FIGURES
    ],
)
def test_json_keys(release, line, tmp_path):
    today = pins.output_facts(line, pins.copy_stored(release, tmp_path))
    assert surface.broken(pins.pinned(release, "outputs")[line], today) == []


@each_release
def test_the_cxx_program(release):
    build = Path(dcma.__file__).parents[3]
    program = build / "tests/release" / f"program-{release.name}"
    result = subprocess.run([program], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("changed", "passes"),
    [
        (lambda users, family="chebyshev": None, True),
        (lambda users, family: None, False),
        (lambda family="chebyshev", users=4: None, False),
        (lambda count: None, False),
        (lambda *, users: None, False),
        (None, False),
    ],
)
def test_only_an_optional_addition_passes(monkeypatch, changed, passes):
    before = surface.python_facts()
    monkeypatch.setitem(vars(dcma), "default_codes", changed)
    assert (surface.broken(before, surface.python_facts()) == []) == passes


def test_a_changed_default_fails(monkeypatch):
    before = surface.python_facts()
    defaults = dcma.transmitter.__init__.__defaults__
    monkeypatch.setattr(dcma.transmitter.__init__, "__defaults__", ("ook", *defaults[1:]))
    (line,) = surface.broken(before, surface.python_facts())
    assert "modulation='dook'" in line
