# SPDX-License-Identifier: GPL-3.0-or-later
"""Several receivers of packets that feed one message sink."""

import numpy as np
import pytest
from gnuradio import blocks, dcma, gr
from packets import SMALL, bursts, contents, payloads, replay, unpack

RECEIVERS = {
    "single": lambda code: dcma.packet_receiver(SMALL, code),
    "joint": lambda code: dcma.joint_receiver(SMALL, [code], packets=True),
}


@pytest.mark.parametrize("first", RECEIVERS)
@pytest.mark.parametrize("last", RECEIVERS)
def test_the_sink_outlasts_the_receiver_that_ends_first_in_every_run(first, last):
    sent = payloads(5, 6)
    early = replay(bursts(SMALL, 3, sent[:1]))
    late = replay(np.pad(bursts(SMALL, -3, sent[1:]), (1_000_000, 0)))
    top, sink = gr.top_block(), blocks.message_debug()
    for source, receiver in (early, RECEIVERS[first](3)), (late, RECEIVERS[last](-3)):
        top.connect(source, receiver)
        top.msg_connect(receiver, "pdus", sink, "store")
    for runs in 1, 2:
        top.run()
        heard = contents(unpack(sink.get_message(i)) for i in range(sink.num_messages()))
        assert sorted(heard) == sorted(sent * runs)
        early.rewind()
        late.rewind()
