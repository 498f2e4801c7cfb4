# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

PROGRAM = """
import sys
from gnuradio import blocks, dcma, gr

link, pair = dcma.Link(swing=1e-6), dcma.Channel([[1, 1]])
top, parts = gr.top_block(), []
for air, sending in [
    (dcma.los_channel(link, pair), None),
    (dcma.los_channel(link, pair), 0),
    (dcma.multipath_channel(link, pair, dcma.Room("tdl-a")), 1),
]:
    for port in range(2):
        parts.append(sender := dcma.packet_transmitter(link, 3 + port))
        top.connect(sender, (air, port))
        if port == sending:
            sender.send(b"held up")
    top.connect(air, blocks.null_sink(gr.sizeof_gr_complex))
top.start()
sys.stdin.read()
top.stop()
top.wait()
"""


def test_a_starved_channel_names_the_cure_once_and_an_idle_one_says_nothing():
    pipes = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
    }
    with subprocess.Popen(["timeout", "60", sys.executable, "-c", PROGRAM], **pipes) as child:
        los, multipath = sorted(child.stdout.readline() for _ in range(2))
        child.stdin.close()
        assert child.stdout.read() == ""
    assert "los_channel" in los and "input 1 " in los and 'idle="silence"' in los
    assert "multipath_channel" in multipath and "input 0 " in multipath
