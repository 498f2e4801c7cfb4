# SPDX-License-Identifier: GPL-3.0-or-later
import json
import shutil
import tarfile
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import sigmf
from gnuradio.dcma import Link
from gnuradio.dcma.io.formats.opening import open_recording
from gnuradio.dcma.io.formats.recorder import recording_to
from gnuradio.dcma.io.formats.samples import SampleFormat
from recording_support import SAMPLES, assert_samples, read

LINK = Link(1e6, 20e-6, 2.5e6, 50e-6)

# As version 1 wrote it. This has to stay readable.
VERSION_1 = {
    "core:datatype": "cf32_le",
    "core:extensions": [{"name": "dcma", "optional": True, "version": "1.0.0"}],
    "core:sample_rate": 2500000.0,
    "dcma:bandwidth": 1000000.0,
    "dcma:bit_period": 5e-05,
    "dcma:codes": [3, -5],
    "dcma:swing": 2e-05,
    "dcma:version": 1,
}


@pytest.fixture
def foreign(tmp_path):
    def write(fields=None, data=None, captures=(), encoding="utf-8"):
        document = {"global": VERSION_1 | (fields or {}), "captures": list(captures)}
        meta = tmp_path / "rec.sigmf-meta"
        meta.write_text(json.dumps(document, ensure_ascii=False), encoding)
        meta.with_suffix(".sigmf-data").write_bytes(SAMPLES.tobytes() if data is None else data)
        return meta

    return write


@pytest.mark.parametrize(
    "name",
    [
        "a.sigmf-meta",
        "a.1.sigmf-data",
        "a",
        "a.sigmf",
        "a.SigMF-Meta",
        "a.cf32",
        "A.SC16",
        "a.cs8",
        "a.Cu8",
        "a.WAV",
    ],
)
def test_what_is_written_reads_back(tmp_path, name):
    with recording_to(tmp_path / name, LINK, [3]) as write:
        write(SAMPLES[:300])
        write(SAMPLES[300:])
    assert_samples(tmp_path / name)
    assert not list(tmp_path.glob(".*"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf"])
def test_the_sigmf_package_accepts_it_and_the_format_is_pinned(tmp_path, name):
    with recording_to(tmp_path / name, LINK, [3, -5]) as write:
        write(SAMPLES)
    theirs = sigmf.fromfile(str(tmp_path / name))
    theirs.validate()
    np.testing.assert_array_equal(theirs.read_samples(), SAMPLES)
    assert theirs.get_global_info().items() >= VERSION_1.items()


@pytest.mark.parametrize("name", ["rec.sigmf-meta", "rec.sigmf-data", "rec"])
def test_version_1_opens_by_any_name(foreign, name):
    about = read(foreign().with_name(name))[1].about
    assert (Link(**about.link), about.codes) == (LINK, (3, -5))


def test_another_family_is_version_2(tmp_path):
    link = replace(LINK, family="random")
    with recording_to(tmp_path / "a", link, [3, -5]) as write:
        write(SAMPLES)
    fields = json.loads((tmp_path / "a.sigmf-meta").read_text())["global"]
    extension = {"name": "dcma", "optional": True, "version": "2.0.0"}
    changes = {"dcma:version": 2, "dcma:family": "random", "core:extensions": [extension]}
    assert fields.items() >= (VERSION_1 | changes).items()
    assert Link(**read(tmp_path / "a")[1].about.link) == link


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf", "a.wav", "a.dat", "a", "a.cf32"])
@pytest.mark.parametrize("kind", ["cf32", "sc16", "cu8", "ci32_le"])
def test_a_format_goes_with_any_name(tmp_path, name, kind):
    stored, described = SampleFormat.named(kind), "sigmf" in name or "wav" in name
    with recording_to(tmp_path / name, LINK, [3], stored) as write:
        write(SAMPLES)
    samples, recording = read(tmp_path / name, kind=None if described else stored)
    np.testing.assert_array_equal(samples, SAMPLES)
    assert recording.about.format == stored and recording.raw != described


@pytest.mark.parametrize(
    ("kind", "stored"),
    [
        ("cs8", [0, 64, 127, -128]),
        ("cu8", [128, 192, 255, 0]),
        ("ci32", [0, 2**30, 2**31 - 1, -(2**31)]),
    ],
)
def test_integers_clip_at_full_scale(kind, stored):
    assert list(SampleFormat.named(kind).encode(np.complex64([0.5j, 2 - 2j]))) == stored


@pytest.mark.parametrize(
    "name", ["gqrx_20230806_151838_428000000_2400000_fc.raw", "PASS_1_2_3_2400000_FC.RAW"]
)
def test_gqrx_has_its_rate_in_its_name(tmp_path, name):
    SAMPLES.tofile(tmp_path / name)
    assert assert_samples(tmp_path / name).about.link == {"sample_rate": 2.4e6}


@pytest.mark.parametrize("name", ["rec", "rec.SIGMF-META", "rec.Sigmf-Data"])
def test_the_two_files_may_differ_in_case(foreign, tmp_path, name):
    foreign().rename(tmp_path / "rec.SIGMF-META")
    (tmp_path / "rec.sigmf-data").rename(tmp_path / "rec.Sigmf-Data")
    assert_samples(tmp_path / name)
    assert_samples(packed(tmp_path / "rec.SIGMF-META", ".SIGMF", ".Sigmf-Data"))


def test_real_samples(foreign):
    stored = (SAMPLES.real * 2**15).astype(">i2").tobytes()
    assert_samples(foreign({"core:datatype": "ri16_be"}, stored), SAMPLES.real)


@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize("kind", ["f32", "f64", "i8", "i16", "i32", "u8", "u16", "u32"])
def test_every_complex_type(foreign, kind, order):
    bits = int(kind[1:])
    parts = SAMPLES.view("f4").astype(float) + (kind[0] == "u")
    scaled = parts if kind[0] == "f" else parts * 2 ** (bits - 1)
    stored = scaled.astype(f"{'<' if order == 'le' else '>'}{kind[0]}{bits // 8}")
    name = f"c{kind}" if bits == 8 else f"c{kind}_{order}"
    assert_samples(foreign({"core:datatype": name}, stored.tobytes()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_marks_and_encodings(foreign, encoding):
    assert_samples(foreign({"core:author": "Zoë"}, encoding=encoding))


def test_fields_that_do_not_matter_may_be_wrong(foreign):
    fields = {"core:sha512": "0" * 128, "core:sample_rate": "2.5e6", "core:dataset": None}
    assert_samples(foreign(fields, captures=[{"core:datetime": 7, "core:sample_start": 1700}]))


def test_codes_may_be_written_as_text_or_floats(foreign):
    assert read(foreign({"dcma:codes": ["3", -5.0]}))[1].about.codes == (3, -5)


def test_a_truncated_tail_is_read_to_its_last_whole_sample(foreign):
    samples, recording = read(foreign(data=SAMPLES.tobytes()[:-3]))
    np.testing.assert_array_equal(samples, SAMPLES[:-1])
    assert recording.truncated and recording.length == 999
    assert_samples(foreign(data=b""), [])


def test_channels(foreign):
    meta = foreign({"core:num_channels": 2})
    assert_samples(meta, SAMPLES[1::2], channel=1)
    with pytest.raises(ValueError, match="channel 2 is not a whole number from 0 to 1"):
        read(meta, 2)


def test_a_dataset_of_another_name_with_headers_and_a_trailer(foreign, tmp_path):
    content = b"head" + SAMPLES[:10].tobytes() + b"mid" + SAMPLES[10:].tobytes() + bytes(20)
    (tmp_path / "capture.dat").write_bytes(content)
    captures = [
        {"core:sample_start": 0, "core:header_bytes": 4},
        {"core:sample_start": 10, "core:header_bytes": 3},
    ]
    fields = {"core:dataset": "../capture.dat", "core:trailing_bytes": 20}
    assert_samples(foreign(fields, b"", captures))


def packed(meta, suffix, data=".sigmf-data"):
    path, files = meta.with_name(f"all{suffix}"), [meta, meta.with_suffix(data)]
    if suffix.endswith("zip"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, f"rec/{file.name}")
    else:
        with tarfile.open(path, f"w:{suffix[7:]}") as archive:
            for file in files:
                archive.add(file, f"./rec/{file.name}")
    return path


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"])
def test_archives(foreign, suffix):
    assert_samples(packed(foreign(encoding="utf-8-sig"), suffix))


@pytest.mark.parametrize("suffix", [".sigmf", ".sigmf.gz"])
def test_a_truncated_archive_gives_its_start(foreign, suffix):
    long = np.tile(SAMPLES, 200)
    path = packed(foreign(data=long.tobytes()), suffix)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 9 // 10])
    samples, recording = read(path)
    assert recording.truncated and len(samples) > len(long) / 2
    np.testing.assert_array_equal(samples, long[: len(samples)])


@pytest.mark.parametrize("suffix", ["", ".sigmf.gz"])
def test_memory_does_not_grow_with_the_recording(foreign, suffix):
    meta = foreign(data=bytes(40_000_000))
    path = packed(meta, suffix) if suffix else meta
    tracemalloc.start()
    with open_recording(path) as recording:
        assert sum(map(len, recording.frames())) == 40_000_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"dcma:version": 3}, "newer than 2.*upgrade"),
        ({"dcma:family": "walsh"}, "dcma:family 'walsh' is not one of chebyshev, random"),
        ({"core:datatype": None}, "data type None is not one of"),
        ({"core:sample_rate": "fast"}, "core:sample_rate 'fast' is not a number"),
        ({"core:num_channels": 0}, "core:num_channels 0 is not a whole number"),
        ({"dcma:codes": 3}, "dcma:codes 3 is not a list"),
        ({"dcma:codes": [3, [1]]}, "is not a non-zero whole number"),
    ],
)
def test_bad_metadata_is_refused_by_name(foreign, fields, message):
    with pytest.raises(ValueError, match=f"rec.sigmf-meta: .*{message}"):
        read(foreign(fields))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("x.sigmf-meta", "not JSON"),
        ("x.sigmf", "not a tar or zip"),
        ("x.wav", "no WAV header.*--format"),
        ("x.raw", "not a recording.*--format"),
    ],
)
def test_other_files_are_refused(foreign, tmp_path, name, message):
    shutil.copy(foreign().with_suffix(".sigmf-data"), tmp_path / name)
    with pytest.raises(ValueError, match=message):
        read(tmp_path / name)
