// SPDX-License-Identifier: GPL-3.0-or-later
// A user's program: prints the DOOK pulses for some data.
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dcma/dook_encoder.h>
#include <gnuradio/top_block.h>

#include <iostream>

int main()
{
    const auto top = gr::make_top_block("consumer");
    const auto source = gr::blocks::vector_source_b::make({ 0, 1, 1, 0, 0, 1 });
    const auto encoder = gr::dcma::dook_encoder::make();
    const auto sink = gr::blocks::vector_sink_b::make();
    top->connect(source, 0, encoder, 0);
    top->connect(encoder, 0, sink, 0);
    top->run();
    for (const int pulse : sink->data()) {
        std::cout << pulse;
    }
    std::cout << '\n';
}
