// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

struct path {
    gr_complex gain;
    double delay;       //!< in samples; may be negative
    double doppler = 0; //!< in cycles per sample
};

/*!
 * \brief A response that changes with time: Σ gain · exp(j2π · doppler · n) · δ(τ -
 * delay).
 *
 * Paths of one delay make one echo, whose gain fades. The gains are held for a run of
 * samples so short that the error stays under -50 dB.
 */
class multipath
{
public:
    struct echo {
        gr_complex gain;
        uint32_t paths;
        double delay;
    };

    //! The longest run of samples for which anything is held.
    static constexpr int64_t forever = 1'000'000'000;

    explicit multipath(std::vector<path> paths = { { 1, 0 } });

    //! The echoes at a sample, the latest first.
    const std::vector<echo>& at(int64_t time);

    //! The gains change at each multiple of this many samples.
    int64_t hold() const { return d_hold; }

    double shortest() const { return d_echoes.empty() ? 0 : d_echoes.back().delay; }
    double longest() const { return d_echoes.empty() ? 0 : d_echoes.front().delay; }

private:
    std::vector<echo> d_echoes;
    std::vector<gr_complex> d_gains; // of each path, if any moves
    std::vector<uint64_t> d_shifts;  // the same, in 2⁻⁶⁴ cycles per sample
    int64_t d_hold = forever;
    int64_t d_held_run = -1;
};

} // namespace gr::dcma::kernels
