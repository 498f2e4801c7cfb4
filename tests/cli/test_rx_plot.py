# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import impairments
import numpy as np
import numpy_air as air
import pytest
from gnuradio.dcma import Link
from gnuradio.dcma.study.air_survey import AirSurvey
from transfer_support import LINK, NOTE, recorded


def test_the_survey_shows_a_tone_and_bursts_and_that_they_went():
    link, rng, length = Link(), np.random.default_rng(0), 1_500_000
    floor = link.noise_power(20)
    samples = air.noise(rng, length, floor) + impairments.bursts(rng, link, length)
    samples[: length // 2] += 5 * np.exp(-2j * np.pi * 0.125 * np.arange(length // 2))
    samples[-9] = np.nan
    survey = AirSurvey(link, [3], packets=True)
    for piece in np.array_split(samples, 37):
        survey.add(piece)
    survey.finish()

    at_tone = survey.frequencies == -0.125
    assert survey.received.density().mean() == pytest.approx(25 / 2 + 0.79 + floor, rel=0.02)
    assert survey.cleaned.samples == length
    assert survey.cleaned.density().max() < 1.5 * floor
    assert survey.excised_share()[at_tone] == pytest.approx(0.5, abs=0.02)
    assert survey.excised_share()[survey.frequencies > 0].max() < 0.05
    assert survey.blanked_share() == pytest.approx(0.1, abs=0.01)


def test_the_picture_is_drawn_whether_or_not_the_file_arrives(dcma):
    recorded(dcma, snr_db=20).tofile("air.cf32")
    dcma("rx", "air.cf32", "-o", "got", *LINK, "--plot", "heard.svg")
    assert Path("got").read_bytes() == NOTE
    assert "1 of 1 users heard" in Path("heard.svg").read_text()

    dcma("rx", "air.cf32", "-o", "none", *LINK, "--code", 7, "--plot", "silent.svg", status=1)
    assert "0 of 1 users heard" in Path("silent.svg").read_text()


@pytest.mark.parametrize("plot, phrase", [("a.txt", ".png"), ("got.png", "different names")])
def test_a_bad_picture_name_is_refused_before_the_work(dcma, plot, phrase):
    assert phrase in dcma("rx", "absent.cf32", "-o", "got.png", "--plot", plot, status=2)
