// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief A transmitter's carrier, against the receiver's: an offset, and phase noise.
 *
 * The noise is a random walk whose steps have the variance 2π · linewidth, which gives a
 * Lorentzian line of that full width at half power. Frequencies are in cycles per sample.
 */
class simulated_carrier
{
public:
    explicit simulated_carrier(double offset);

    void set_phase_noise(double linewidth, uint64_t seed);

    //! Multiplies the stream's next samples, of which the first has that index.
    void modulate(const gr_complex* in, gr_complex* out, int64_t index, size_t count);

private:
    void shift(const gr_complex* in, gr_complex* out, int64_t index, size_t count) const;
    void wander(gr_complex* samples, int64_t index, size_t count);

    double d_offset;
    std::vector<gr_complex> d_turns;
    uint64_t d_seed = 0;
    int64_t d_step_range = 0; // in 2⁻³² cycles, as is the phase
    uint32_t d_phase = 0;
};

} // namespace gr::dcma::kernels
