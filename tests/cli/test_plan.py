# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

import pytest
from support import assert_refused, command, command_json


def test_the_budget_with_noise_and_beam_forming():
    plan = command_json("plan", "--users", 12, "--snr", 20, "--alpha2", "0.06:0.14")
    assert plan["sir"] == pytest.approx(4000 / 11)
    assert plan["sinr"] == pytest.approx(1 / (11 / 4000 + 0.01))
    assert (plan["spectral_efficiency"], plan["bit_rate"]) == pytest.approx((0.06, 50e3))
    assert plan["bep"]["coherent"] < plan["bep"]["envelope_best"] < plan["bep"]["envelope"]


def test_one_user_without_noise_is_strict_json():
    plan = command_json("plan", "--users", 1, "--target-ber", "1e-9")
    assert (plan["sir"], plan["sinr"], plan["bep"]["envelope"]) == (None, None, 0)
    assert plan["target"]["coherent"]["beam_forming_db"] == 0


def test_the_text_gives_far_tails_and_reasons():
    assert "e-2174 " in command("plan", "--users", 2, "--swing", "1ms").stdout
    text = command(
        "plan", "--users", 12, "--target-ber", "1e-3", "--detector", "coherent"
    ).stdout
    assert "unreachable (coherent): interference alone gives an error rate of 0.00128" in text
    assert "(envelope)" not in text


def test_radios():
    radios = command_json("plan", "--bandwidth", "40MHz")["usrps"]
    rates = {radio["name"]: radio["sample_rate"] for radio in radios}
    assert rates == {"B200": 56e6, "B210": 56e6, "X310": 80e6, "N320": 80e6, "X410": 80e6}
    text = command("plan", "--preset", "paper-2x2").stdout
    assert "No USRP" in text
    assert "16 (12.0 dB) at a bit period of two swings" in text


def test_optimized_codes_beat_the_papers():
    search = command_json("plan", "--users", 4, "--optimize-codes")["optimized"]
    assert len(set(search["codes"])) == 4
    assert search["worst_peak"] < search["paper_worst_peak"]
    assert search["gain_db"] > 1


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        ("--target-ber 0.5", "target error rate 0.5"),
        ("--alpha2 0.2:0.1", "rising pair"),
        ("--snr -100", "SNR -100"),
        ("--users 1 --optimize-codes", "from 2 to 64"),
        ("--max-order 9", "--optimize-codes"),
    ],
)
def test_mistakes_get_one_line(words, phrase):
    assert_refused(command("plan", *words.split()), 2, phrase)


def test_nothing_slow_is_imported():
    script = (
        "import sys; from gnuradio.dcma.cli.main import main\n"
        "main(['plan']); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "scipy.special" in loaded
    assert not loaded & {"scipy.stats", "scipy.optimize", "matplotlib", "gnuradio.gr"}
