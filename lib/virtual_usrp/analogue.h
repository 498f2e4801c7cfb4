// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "board.h"

#include "dsp/overlap_save.h"

#include <array>
#include <fstream>
#include <optional>

namespace gr::dcma::virtual_usrp {

//! One channel's filters and gain. It follows the channel's settings as they change.
class analogue_stage
{
public:
    analogue_stage(const board& radio, const channel_state& channel);

    //! Whether samples pass unchanged, as on the ideal radio.
    bool transparent() const;

    //! Works in place, on up to a packet.
    void process(gr_complex* samples, size_t count);

private:
    const board& d_radio;
    const channel_state& d_channel;
    tuning d_tuned{};
    std::optional<kernels::overlap_save> d_filter;
    std::array<gr_complex, packet_size> d_input;
};

//! Records what the transmitter emits as cf32, centred on the carrier, at four clocks.
class analyser
{
public:
    //! Throws std::system_error.
    analyser(const std::string& path, const tuning& tuned);

    //! Takes the samples that the host sends.
    void record(const gr_complex* in, size_t count);

private:
    const size_t d_multiple;
    kernels::overlap_save d_filter;
    std::ofstream d_file;
};

} // namespace gr::dcma::virtual_usrp
