# SPDX-License-Identifier: GPL-3.0-or-later
import json
import shutil
import tarfile
import tracemalloc
import zipfile

import numpy as np
import pytest
import sigmf
from gnuradio.dcma import Link
from gnuradio.dcma.io.formats.recorder import recording_to
from gnuradio.dcma.io.formats.recording import open_recording

SAMPLES = (np.random.default_rng(0).integers(-128, 128, (1000, 2)) @ [1, 1j] / 128).astype("c8")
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


def read(path, channel=0):
    with open_recording(path) as recording:
        return np.concatenate([SAMPLES[:0], *recording.chunks(channel)]), recording


def assert_samples(path, expected=SAMPLES, channel=0):
    np.testing.assert_array_equal(read(path, channel)[0], expected)


@pytest.mark.parametrize(
    "name", ["a.sigmf-meta", "a.1.sigmf-data", "a", "a.sigmf", "a.cf32", "A.SC16"]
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


def packed(meta, suffix):
    path, files = meta.with_name(f"all{suffix}"), [meta, meta.with_suffix(".sigmf-data")]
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
        assert sum(map(len, recording.chunks())) == 5_000_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"dcma:version": 2}, "newer than 1.*upgrade"),
        ({"core:datatype": "ri16_le"}, "real samples"),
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
        ("x.wav", "not a recording"),
    ],
)
def test_other_files_are_refused(foreign, tmp_path, name, message):
    shutil.copy(foreign().with_suffix(".sigmf-data"), tmp_path / name)
    with pytest.raises(ValueError, match=message):
        read(tmp_path / name)
