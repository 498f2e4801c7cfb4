# SPDX-License-Identifier: GPL-3.0-or-later
"""However run_to_end is left, the flowgraph has stopped by then."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.dcma.blocks.running import run_to_end


class WatchedSink(gr.sync_block):
    def __init__(self):
        super().__init__("watched_sink", [np.float32], None)
        self.stopped = False

    def work(self, inputs, _outputs):
        return len(inputs[0])

    def stop(self):
        self.stopped = True
        return True


def ctrl_c():
    raise KeyboardInterrupt


class InterruptedAtStart(gr.top_block):
    def start(self):
        super().start()
        ctrl_c()


@pytest.mark.parametrize("kind", [InterruptedAtStart, gr.top_block])
def test_ctrl_c_stops_the_flowgraph(kind):
    top, sink = kind(), WatchedSink()
    top.connect(blocks.null_source(gr.sizeof_float), sink)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_to_end(top, ctrl_c)
        assert sink.stopped
    finally:
        top.stop()
        top.wait()


def test_a_flowgraph_that_cannot_start_raises():
    top = gr.top_block()
    top.connect(blocks.null_source(gr.sizeof_float), blocks.multiply_const_ff(1))
    with pytest.raises(RuntimeError, match="insufficient connected output ports"):
        run_to_end(top)
