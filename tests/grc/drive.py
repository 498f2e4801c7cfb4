# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a compiled example flowgraph, window and all, and checks what comes out of it.

Usage: drive.py FOLDER NAME. Qt wants a process of its own.
"""

import importlib
import socket
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, dcma, gr
from packets import collect, contents, unpack
from PyQt5 import QtCore, QtWidgets
from window import check_window

HELLO = b"Hello over DCMA"


def build(name, **parameters):
    module = importlib.import_module(name)
    top = getattr(module, name)(**parameters)
    if hasattr(module, "snippets_main_after_init"):
        module.snippets_main_after_init(top)
    top.show()
    return top


def tap(top, output, make=blocks.vector_sink_b):
    sink = make()
    top.connect(output, sink)
    return sink


def wait_until(condition):
    loop = QtCore.QEventLoop()
    timer = QtCore.QTimer(interval=20, timeout=lambda: condition() and loop.quit())
    timer.start()
    loop.exec_()


def next_items(sinks, count, skip=0):
    first = len(sinks[0].data()) + skip
    wait_until(lambda: all(sink.nitems_read(0) >= first + count for sink in sinks))
    return np.array([sink.data()[first : first + count] for sink in sinks])


def paper_2x2():
    top = build("paper_2x2")
    sent = [tap(top, block) for block in (top.source_1, top.source_2)]
    recovered = [tap(top, block) for block in (top.dook_decoder_1, top.dook_decoder_2)]
    top.start()
    for bits, source in zip(next_items(recovered, 16_000, 32), sent, strict=True):
        pattern = np.tile(source.data()[:16], 1000)
        assert any(np.array_equal(bits, np.roll(pattern, lag)) for lag in range(16))
    return [top]


def next_error_rates(counters, count, skip):
    def totals(more):
        goal = max(counter.bits() for counter in counters) + more
        wait_until(lambda: all(counter.bits() >= goal for counter in counters))
        return np.array([(counter.errors(), counter.bits()) for counter in counters]).T

    before = totals(skip)
    errors, bits = totals(count) - before
    return errors / bits


def sliders_4x4():
    top = build("sliders_4x4")
    counters = [getattr(top, f"errors_{user}") for user in (1, 2, 3, 4)]
    top.start()
    assert not next_error_rates(counters, 3000, 100).any()
    top.set_snr(12)
    assert next_error_rates(counters, 2000, 1500).min() > 0.02
    top.set_snr(40)
    top.set_interferers(15)
    assert next_error_rates(counters, 2000, 1500).mean() > 0.01
    return [top]


def joint_near_far():
    top = build("joint_near_far")
    top.start()
    single, joint = next_error_rates([top.errors_single, top.errors_joint], 4000, 100)
    assert single > 0.01 and joint == 0
    return [top]


def room():
    top = build("room")
    top.start()
    assert next_error_rates([top.errors], 2000, 200) == 0
    top.set_profile("tdl-d")
    top.set_spread(50)
    top.set_doppler(20)
    assert next_error_rates([top.errors], 2000, 2000) == 0
    top.set_snr(8)
    assert next_error_rates([top.errors], 2000, 500) > 0.05
    return [top]


def many_senders():
    """Twenty numbered packets from each, among the greetings of its strobe."""
    top = build("many_senders")
    heard = collect(top, top.receiver)
    top.start()
    # The times are counted in samples, so that a slow machine crowds the band no more.
    times = np.random.default_rng(0).uniform(0, 3 * top.samp_rate, (4, 20))
    times.sort()
    for time, user in sorted((t, user) for user, row in enumerate(times, 1) for t in row):
        wait_until(lambda time=time: top.channel.nitems_written(0) >= time)
        getattr(top, f"sender_{user}").send(b"%d" % time)

    def from_user(user):
        return [p.payload for p in map(unpack, heard()) if p.code == top.codes[user - 1]]

    for user, row in enumerate(times, 1):
        sent, greeting = [b"%d" % time for time in row], b"Hello from %d" % user
        wait_until(lambda u=user, due=(sent[-1], greeting): set(due) <= set(from_user(u)))
        assert [payload for payload in from_user(user) if payload != greeting] == sent
    return [top]


def hear_beacons(receiving, *others):
    heard = collect(receiving, receiving.receiver)
    for top in receiving, *others:
        top.start()
    wait_until(lambda: len(heard()) >= 2)
    assert set(contents(map(unpack, heard()))) == {HELLO}
    return [*others, receiving]


def packet_loopback():
    return hear_beacons(build("packet_loopback"))


def usrp_transmitter():
    """Heard by the receiver's flowgraph, on the air of the virtual radio."""
    air = f"type=virtual,air={Path(sys.argv[1]) / 'air'}"
    return hear_beacons(build("usrp_receiver", args=air), build("usrp_transmitter", args=air))


def sdr_receiver():
    """A packet from a sender 50 ppm off at 915 MHz, over and over."""
    air, sender = (
        Path(sys.argv[1]) / "dongle",
        dcma.packet_transmitter(dcma.Link(1.2e6, 40e-6), 3),
    )
    sender.send(HELLO)
    sender.finish()
    top, burst = gr.top_block(), blocks.vector_sink_c()
    top.connect(sender, burst)
    top.run()
    np.rint(np.array(burst.data(), "c8").view("f4") * 32767).astype("<i2").tofile(air)
    args = f"type=virtual,master_clock_rate=24e6,air={air},loop=1,noise=0.02,ppm=50,cfo=45750"
    return hear_beacons(build("sdr_receiver", args=args))


def usrp_transceiver():
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        address = spare.getsockname()
    top = build("usrp_transceiver", args="type=virtual", port=address[1])
    top.start()
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.bind(("127.0.0.1", 0))
        for datagram in HELLO, bytes(range(250)) * 6:
            client.sendto(datagram, address)
            assert client.recv(2000) == datagram
    return [top]


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    application = QtWidgets.QApplication([])
    for flowgraph in globals()[sys.argv[2]]():
        check_window(flowgraph)
        flowgraph.stop()
        flowgraph.wait()
    print("checked")
