# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets and files through the joint receiver."""

import numpy as np
import pytest
from crowd import LINK, mix
from gnuradio import dcma
from gnuradio.dcma.cli.main import main
from packets import SMALL, bursts, contents, hear, payloads, replay, sender


def receive(link, codes, samples, **settings):
    return hear(dcma.joint_receiver(link, codes, packets=True), replay(samples), **settings)


def of_code(packets, code):
    return contents(packet for packet in packets if packet.code == code)


@pytest.mark.parametrize("chunk", [101, 10_000_000])
def test_a_lone_empty_packet_that_ends_the_stream(chunk):
    (packet,) = receive(LINK, [5, 3], bursts(LINK, 3, [b""], fec=False), chunk=chunk)
    assert (packet.code, packet.payload, packet.sample) == (3, b"", 0)


def test_an_empty_stream_ends():
    assert receive(LINK, [3], []) == []


def test_a_pdu_describes_its_burst():
    chain = [sender(LINK, -7, payloads(40))]
    samples = mix(LINK, [chain], snr_db=17, offsets=0.2, ppm=30, delays=[77.25])
    (packet,) = receive(LINK, [3, -7], samples)
    assert packet.snr_db == pytest.approx(17, abs=0.5)
    assert packet.carrier_offset == pytest.approx(0.2 / LINK.swing, rel=0.02)
    assert packet.sample == pytest.approx(77.25 * LINK.samples_per_bit, abs=2)


@pytest.mark.parametrize("fec", [True, False])
def test_back_to_back_packets_of_any_length(fec):
    codes = dcma.default_codes(6)
    sent = {
        code: payloads(1500, 0, 1, 20 + code, 300, 7, seed=n) for n, code in enumerate(codes)
    }
    chains = [[sender(SMALL, code, sent[code], fec=fec)] for code in codes]
    spread = np.linspace(-1, 1, 6)
    samples = mix(
        SMALL, chains, 22, offsets=0.2 * spread, ppm=50 * spread, delays=300 + 300 * spread
    )
    heard = receive(SMALL, codes, samples)
    assert {code: of_code(heard, code) for code in codes} == sent


def test_short_bursts_each_with_its_own_timing_level_and_phase():
    codes, rng = dcma.default_codes(24), np.random.default_rng(0)
    samples = rng.standard_normal(4 * 1_000_000).view(complex) * np.sqrt(
        LINK.noise_power(20) / 2
    )
    sent = {code: payloads(0, 3, 8, 1, 5, seed=n) for n, code in enumerate(codes)}
    for code in codes:
        end = 0
        for payload in sent[code]:
            burst = bursts(LINK, code, [payload], fec=False)
            start = end + rng.integers(150_000)
            end = start + len(burst)
            samples[start:end] += burst * rng.uniform(1, 3) * np.exp(2j * np.pi * rng.random())
    heard = receive(LINK, codes, samples)
    assert {code: of_code(heard, code) for code in codes} == sent


def test_a_frame_cut_short_does_not_cost_the_next():
    long, short = payloads(1000, 10)
    samples = np.append(bursts(SMALL, 3, [long])[:30_011], bursts(SMALL, 3, [short]))
    assert contents(receive(SMALL, [3], samples)) == [short]


@pytest.mark.parametrize(("snr_db", "least"), [(9, 10), (10, 30), (11, 38)])
def test_it_hears_as_many_weak_packets_as_packet_receiver(snr_db, least):
    chain = [sender(SMALL, 3, payloads(*[20] * 40))]
    samples = mix(SMALL, [chain], snr_db, offsets=0.1)
    single = hear(dcma.packet_receiver(SMALL, 3), replay(samples))
    assert len(receive(SMALL, [3], samples)) >= len(single) >= least


@pytest.mark.parametrize("seed", range(5))
def test_24_recordings_made_apart_give_24_files(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    codes, rng = dcma.default_codes(24), np.random.default_rng(seed)
    files = {code: rng.bytes(rng.integers(100)) for code in codes}
    total = np.zeros(2_000_000, np.complex64)
    for code, content in files.items():
        (tmp_path / "file").write_bytes(content)
        assert main(["tx", "file", f"--code={code}", "--packet-size=64", "-o", "one.cf32"]) == 0
        samples, start = np.fromfile("one.cf32", np.complex64), rng.integers(200_000)
        total[start : start + len(samples)] += samples * np.exp(2j * np.pi * rng.random())
    total.tofile("all.cf32")
    listed = ",".join(map(str, codes))
    assert main(["rx", "all.cf32", "--detector", "joint", "--codes", listed, "-o", "out"]) == 0
    assert {code: (tmp_path / f"out/code{code}.bin").read_bytes() for code in codes} == files
