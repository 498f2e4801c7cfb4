// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/interpolator.h"
#include "sim/delay_line.h"
#include "sim/multipath.h"

namespace gr::dcma::kernels {

/*!
 * \brief Adds what one antenna hears of one transmitter.
 *
 * Each echo is a windowed sinc at its delay. Sincs that overlap are summed into one FIR,
 * and the gaps between those are skipped, so the cost is at most linear in the echoes.
 */
class echo_filter
{
public:
    //! The direct path, on top of which the echoes come.
    struct route {
        gr_complex gain;
        double delay;        //!< in samples
        double clock_offset; //!< of the transmitter
    };

    explicit echo_filter(double oversampling);

    const interpolator& sinc() const { return d_sinc; }

    //! Adds count samples to out, of which the first is for that time.
    void add(const delay_line& line,
             const route& route,
             multipath& response,
             int64_t time,
             gr_complex* out,
             size_t count);

private:
    struct placed_echo {
        gr_complex gain;
        int64_t index; //!< of the first sample under its sinc
        size_t step;   //!< the fraction of its delay
    };

    void add_placed(const delay_line& line, size_t echoes, gr_complex* out, size_t count);
    size_t sum_sincs(const placed_echo* first, const placed_echo* end);

    interpolator d_sinc;
    std::vector<placed_echo> d_placed; // grows only for a response of very many echoes
    std::vector<float> d_real_taps;
    std::vector<float> d_imag_taps;
};

} // namespace gr::dcma::kernels
