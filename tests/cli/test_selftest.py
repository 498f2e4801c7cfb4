# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma selftest, on a virtual radio that is sound and on some that are not."""

import json

import numpy as np
import pytest
from support import assert_refused, command

CABLED = "type=virtual,model=x310,noise=0.001"


def selftest(folder, args, *flags):
    quick = ["--swing", "1us", "--duration", "1ms"]
    result = command("selftest", "--usrp", args, *quick, *flags, cwd=folder)
    report = json.loads((folder / "dcma-selftest.json").read_text())
    assert result.returncode == (0 if report["ok"] else 1), result.stderr
    return report, {check["name"]: check for check in report["checks"]}


def test_the_gain_rises_from_the_least_and_every_figure_is_found(tmp_path):
    report, checks = selftest(tmp_path, f"{CABLED},attenuator=18,cfo=50e3,ppm=200,dc=0.001")
    assert report["version"] == 1 and {check["status"] for check in checks.values()} == {"ok"}
    assert report["radio"]["name"] == "Virtual X310" and report["computer"]["uhd"]
    steps = checks["level"]["steps"]
    assert [step["gain_db"] for step in steps] == [0, 6, 12]
    assert np.diff([step["level_db"] for step in steps]) == pytest.approx([6, 6], abs=0.1)
    assert checks["noise"]["level_db"] == pytest.approx(-60, abs=0.1)
    assert checks["offsets"]["dc_db"] == pytest.approx(-60 - steps[-1]["level_db"], abs=0.5)
    assert checks["offsets"]["carrier_offset"] == pytest.approx(50e3, rel=0.01)
    assert checks["offsets"]["clock_offset_ppm"] == pytest.approx(200, abs=30)
    assert checks["packets"]["arrived"] == checks["packets"]["sent"] >= 2


def test_the_gain_stops_at_the_users_limit(tmp_path):
    _, checks = selftest(tmp_path, f"{CABLED},attenuator=90", "--tx-gain", "8")
    assert [step["gain_db"] for step in checks["level"]["steps"]] == [0, 6, 8]
    assert "cable" in checks["level"]["cure"] and "packets" not in checks


@pytest.mark.parametrize(
    ("args", "name", "phrase"),
    [
        ("absent=1", "radio", "no radio answers"),
        ("model=b200,connection=usb2", "radio", "connection carries"),
        ("noise=0.2", "noise", "--rx-gain"),
        ("loss=-10", "clipping", "attenuation"),
        ("overflow=10000,gap=100", "rate", "overflow"),
        ("underflow=10000,gap=100", "rate", "underflow"),
    ],
)
def test_a_fault_fails_its_check_and_is_still_reported(tmp_path, args, name, phrase):
    report, checks = selftest(tmp_path, f"type=virtual,{args}")
    assert not report["ok"] and checks[name]["status"] == "failed"
    assert phrase in f"{checks[name]['detail']} {checks[name]['cure']}"


def test_droop_is_seen(tmp_path):
    _, checks = selftest(tmp_path, CABLED, "--sample-rate", "18M")
    assert checks["spectrum"]["status"] == "warning" and checks["spectrum"]["ripple_db"] > 3


def test_a_bad_report_name_is_refused_before_anything_is_sent(tmp_path):
    words = ["selftest", "--usrp", "type=virtual,air=air", "-o", "report.txt"]
    assert_refused(command(*words, cwd=tmp_path), 2, ".json")
    assert not list(tmp_path.iterdir())
