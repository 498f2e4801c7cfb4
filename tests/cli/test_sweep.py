# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import DCMA, assert_refused, command, command_json, wait_until
from sweep_support import counted

FIXTURE = Path(__file__).with_name("sweep_version_1.json")
FIXTURE_WORDS = ("sweep", "--users", "2,3", "--snr", "14,inf", "--swing", "1us", "--seed", 5)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "dcma"


def test_the_default_limits_reach_ten_per_cent(cache):
    (point,) = command_json("sweep", "--users", 12, "--snr", "inf", "--interferers", "ones")[
        "points"
    ]
    assert (point["users"], point["snr_db"], point["stopped_by"]) == (12, None, "errors")
    assert 0.9 * point["ber"] < point["ci_low"] < 6.1e-3 < point["ci_high"] < 1.1 * point["ber"]
    assert point["theory"] == pytest.approx(5.74e-3, rel=0.01)
    assert not list(cache.iterdir())


def test_every_output_holds_every_combination(tmp_path):
    paths = [tmp_path / f"out.{suffix}" for suffix in ("csv", "json", "png")]
    swept = "--users 2:3 --snr 12,inf --swing 2us,4us --bandwidth 5M,10M --alpha2 1,0.06:0.14"
    files = ("-o", paths[0], "-o", paths[1], "--plot", paths[2])
    table = command("sweep", *swept.split(), "--max-geometries", 50, *files).stdout
    points = json.loads(paths[1].read_text())["points"]
    rows = list(csv.DictReader(paths[0].read_text().splitlines()))
    assert len(points) == len(table.splitlines()) - 2 == 32
    assert [float(row["ber"]) for row in rows] == [point["ber"] for point in points]
    assert {point["dsbp"] for point in points} == {10, 20, 40}
    assert "under 7.11e-02" in table  # no errors in 50 geometries
    assert paths[2].read_bytes().startswith(b"\x89PNG")


def test_the_result_does_not_depend_on_the_workers_or_the_other_points():
    words = ("sweep", "--snr", 18, "--errors", 1500, "--users")
    alone = command_json(*words, 4, "--workers", 1)["points"]
    assert alone[0]["geometries"] > 2048
    assert command_json(*words, "3,4", "--workers", 3)["points"][1:] == alone
    assert command_json(*words, 4, "--seed", 1)["points"] != alone


def test_the_joint_receiver_clears_an_overloaded_band_on_any_number_of_workers():
    words = ("sweep", "--users", 12, "--snr", 16, "--interferers", "random")
    joint = (*words, "--detector", "joint", "--max-geometries", 5)
    (point,) = command_json(*joint, "--workers", 1)["points"]
    (single,) = command_json(*words, "--detector", "coherent")["points"]
    assert (point["geometries"], point["bits"]) == (5, 5 * 12 * 1000)
    assert point["ci_high"] < single["ci_low"] / 2
    assert point["ci_high"] > 7.9e-4  # the noise alone, so it is not told the answer
    assert command_json(*joint, "--workers", 2)["points"] == [point]


LONG = ("sweep", "--users", "8", "--errors", "1e9", "--max-geometries", "60000")


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    return command_json(*LONG, "--checkpoint", tmp_path_factory.mktemp("whole") / "sweep.json")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes_to_the_same_result(cache, uninterrupted, how):
    with subprocess.Popen(
        [*DCMA, *LONG, "--workers", "1"], stderr=subprocess.PIPE, text=True, process_group=0
    ) as first:
        wait_until(lambda: any(map(counted, cache.glob("sweep-*.json"))))
        (os.killpg if how == signal.SIGINT else os.kill)(first.pid, how)
        said = first.communicate()[1]  # which ends only when the workers have gone too
    if how == signal.SIGINT:
        assert (first.returncode, said) == (1, "dcma: interrupted; the same command resumes\n")
    assert 0 < counted(*cache.glob("sweep-*.json")) < 60000
    second = command(*LONG, "--json")
    assert "Resuming" in second.stderr
    assert json.loads(second.stdout) == uninterrupted


def test_a_stored_sweep_of_version_1_is_carried_on(tmp_path):
    stored = shutil.copy(FIXTURE, tmp_path)
    before = json.loads(FIXTURE.read_text())["points"]
    again = command_json(*FIXTURE_WORDS, "--max-geometries", 100)["points"]
    assert again == [pytest.approx(point) for point in before]
    words = (*FIXTURE_WORDS, "--max-geometries", 300, "--errors", "1e6")
    assert command_json(*words, "--checkpoint", stored) == command_json(*words)
    assert counted(Path(stored)) == 4 * 300


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ('"version": 1', '"version": 3', "version 3"),
        ('"seed": 5', '"seed": 6', "seed 6, not 5"),
        ('"snr_db": 14.0', '"snr_db": 15', "a point that this sweep lacks"),
        ('"geometries": 100', '"geometries": -1', "geometries -1"),
        ('"errors":', '"mistakes":', "damaged"),
        ("}", "", "not a sweep's JSON"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_left_alone(tmp_path, old, new, phrase):
    stored, text = tmp_path / "stored.json", FIXTURE.read_text().replace(old, new)
    stored.write_text(text)
    assert_refused(command(*FIXTURE_WORDS, "--checkpoint", stored), 2, phrase)
    assert stored.read_text() == text


def test_a_cache_that_cannot_be_written_does_not_stop_a_sweep(cache):
    cache.parent.write_text("a file, where the folder should be")
    assert command_json("sweep", "--snr", 10)["points"][0]["errors"] > 0


@pytest.mark.parametrize(
    ("words", "status", "phrase"),
    [
        ("--users 0:4", 2, "users 0"),
        ("--users 1:100 --snr 0:200", 2, "number of points"),
        ("--detector joint --interferers ones", 2, "--interferers random"),
        ("--multipath tdl-a --users 4,300", 2, "300 is not"),
        ("--workers 0", 2, "workers 0"),
        ("-o out.txt", 2, ".csv"),
        ("-o absent/out.csv", 1, "absent/out.csv"),
    ],
)
def test_mistakes_get_one_line(words, status, phrase):
    assert_refused(command("sweep", *words.split()), status, phrase)


def test_the_reference_detectors_need_no_gnu_radio():
    script = (
        "import sys; sys.modules['gnuradio.gr'] = None\n"
        "from gnuradio.dcma.cli.main import main; sys.exit(main(['sweep', '--snr', '10']))"
    )
    assert "95 % interval" in subprocess.check_output([sys.executable, "-c", script], text=True)
