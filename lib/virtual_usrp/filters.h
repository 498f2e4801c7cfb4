// SPDX-License-Identifier: GPL-3.0-or-later
/*
 * The filters between a radio's samples and its connector.
 *
 * With the LO at d from the carrier, the converter handles the frequency f of the signal
 * as f - d, modulo the master clock c. So f leaves at every f + k·c from the carrier,
 * with the gain D(f) · G(f + k·c - d):
 *
 *   D  the converter from the sample rate to c. It is flat at an even ratio R. An odd one
 *      leaves only its four CIC stages, (sin(π f R / c) / (R sin(π f / c)))⁴.
 *   G  the DAC's filter, a raised cosine from 1 at 0.4 c to 0 at 0.6 c, times a
 *      third-order Butterworth filter with its corner at 1.4 times half the bandwidth.
 *
 * The term k = 0 is the signal, and the others are spurs. A receiver is the mirror image.
 * All have linear phase.
 */
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <vector>

namespace gr::dcma::virtual_usrp {

//! The settings of one channel that shape its spectrum, in Hz.
struct tuning {
    double clock;
    double rate;
    double lo_offset;
    double bandwidth;

    size_t ratio() const;
    bool operator==(const tuning& other) const;
};

//! The samples of the stream that a filter below takes to fall silent.
constexpr size_t filter_span = 64;

//! The taps for k = 0, at the sample rate.
std::vector<gr_complex> channel_taps(const tuning& tuned);

//! The taps for every k, for the samples with zeros put between to that many clocks.
std::vector<gr_complex> emission_taps(const tuning& tuned, size_t clocks);

} // namespace gr::dcma::virtual_usrp
