# SPDX-License-Identifier: GPL-3.0-or-later
"""Text as oscilloscopes export it."""

import numpy as np
import pytest
from gnuradio.dcma.io.formats import byte_source
from recording_support import SAMPLES, assert_samples, read

RATE = 80e9


def table(row, head=""):
    times = np.arange(len(SAMPLES)) / RATE - 5e-9
    rows = (
        row.format(n=n, t=f"{t:.6E}", i=float(x.real), q=float(x.imag))
        for n, (t, x) in enumerate(zip(times, SAMPLES, strict=True))
    )
    return head + "\n".join(rows) + "\n"


PLAIN = table("{t},{i}", "x-axis,1\nsecond,Volt\n")
LAYOUTS = {
    "titles": PLAIN,
    "no titles, no last line end": table("{t}, {i}").rstrip(),
    "settings above": table(
        "{t},{i}", "Model,X\nRecord Length,1000\nScale (µs),1e-3\n\nTIME,CH1\n"
    ),
    "settings beside": "Record Length,1000" + table(",,,{t},{i},")[1:],
    "a counter and the time": table("{n},{t},{i}", "nr,time,ch1\n"),
    "decimal commas": table("{t};{i}").replace(".", ","),
    "the time last": table("{i},{t}"),
    "a time missing": PLAIN.replace("-4.987500E-09", "NaN"),
    "tabs": table("{t}\t{i}"),
    "quotes, CRLF and empty rows": table('"{t}","{i}"').replace("\n", "\r\n") + ",\r\n\r\n",
}


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setattr(byte_source, "_PIECE_BYTES", 1001)

    def save(text, encoding="utf-8"):
        (tmp_path / "scope.CSV").write_bytes(text.encode(encoding))
        return tmp_path / "scope.CSV"

    return save


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_reads_alike(saved, layout, encoding):
    about = assert_samples(saved(LAYOUTS[layout], encoding), SAMPLES.real).about
    assert about.format.real and about.link == {"sample_rate": RATE}


@pytest.mark.parametrize("row", ["{i}", "{n},{i}"])
def test_without_times_there_is_no_rate(saved, row):
    assert assert_samples(saved(table(row)), SAMPLES.real).about.link == {}


def test_two_columns_are_channels_after_a_time_unless_they_are_i_and_q(saved):
    assert_samples(saved(table("{t},{i},{q}", "TIME,CH1,CH2\n")), SAMPLES.imag, channel=1)
    assert_samples(saved(table("{t},{i},{q}", "time,I,Q\n")))
    assert_samples(saved(table("{i},{q}")))


def test_a_last_row_that_is_cut_short(saved):
    samples, recording = read(saved(PLAIN + "7.5E-09,-"))
    assert len(samples) == len(SAMPLES) and recording.truncated


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("", "not a table"),
        ("a,b\n" * 9, "not a table"),
        (table("{t}"), "no column of samples"),
        (PLAIN + "1,clipped\n" + PLAIN, "line 1003: '1,clipped' is not a row"),
    ],
    ids=range(4),
)
def test_a_broken_table_names_itself_and_the_cause(saved, text, phrase):
    with pytest.raises(ValueError, match=f"scope.CSV: .*{phrase}"):
        read(saved(text))
