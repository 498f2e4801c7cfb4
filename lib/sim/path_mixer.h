// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/echo_filter.h"

namespace gr::dcma::kernels {

template <typename T>
using matrix = std::vector<std::vector<T>>;

/*!
 * \brief Sums delayed, scaled copies of N streams into M.
 *
 * Output i at sample n is the sum over k of gain[i][k] · x_k((n - delay[i][k]) · (1 +
 * clock_offset[k])), through the response of that pair. It looks ahead to interpolate, so
 * it adds no delay of its own.
 */
class path_mixer
{
public:
    //! Delays are in samples, and carrier offsets in cycles per sample.
    path_mixer(const matrix<gr_complex>& gains,
               const matrix<double>& delays,
               const std::vector<double>& carrier_offsets,
               const std::vector<double>& clock_offsets,
               double oversampling);

    size_t inputs() const { return d_lines.size(); }
    size_t outputs() const { return d_delays.size(); }

    void set_gains(const matrix<gr_complex>& gains);

    //! At first each is one path. A longer echo misses what was sent before the change.
    void set_responses(matrix<multipath> responses);

    //! One linewidth for each input, in cycles per sample.
    void set_phase_noise(const std::vector<double>& linewidths, uint64_t seed);

    //! Takes as many samples as fit, and returns how many.
    size_t write(size_t input, const gr_complex* in, size_t count);

    //! An input that has ended is silent from then on.
    void close(size_t input) { d_lines[input].close(); }

    //! Whether no output can be made until this input is written to, or closed.
    bool starved(size_t input) const { return ready(input) == 0; }

    //! Writes up to space samples to every output, and returns how many.
    size_t mix(gr_complex* const* out, size_t space);

    //! Whether every input has ended, and its last sample has reached every output.
    bool finished() const { return last_arrival() <= d_time; }

    void reset();

private:
    struct extent {
        double shortest;
        double longest;
    };

    size_t ready(size_t input) const;
    int64_t last_arrival() const;
    int64_t oldest_needed(size_t input) const;
    void reserve_lines();

    echo_filter d_filter;
    matrix<multipath> d_responses;
    matrix<gr_complex> d_gains;
    const matrix<double> d_delays;
    const std::vector<double> d_clock_offsets;
    std::vector<extent> d_extents;
    std::vector<delay_line> d_lines;
    int64_t d_time = 0;
};

} // namespace gr::dcma::kernels
