// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief A channel with echoes from N transmitters to M antennas, with white noise.
 *
 * Matrices have one row per antenna and one column per transmitter. Each pair has a gain
 * and a delay, as in los_channel, and on top of those a response: at first one path of
 * gain
 * 1. The block adds no delay of its own and passes no tags. An input that ends falls
 * silent; the outputs end when the last echo of every input has arrived.
 */
class DCMA_API multipath_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multipath_channel>;

    struct path {
        gr_complex gain;
        double delay;       //!< in samples; may be negative
        double doppler = 0; //!< in cycles per sample
    };
    using response = std::vector<path>;

    /*!
     * \param gains of each pair, with its carrier phase
     * \param delays of each pair, in samples
     * \param carrier_offsets of each transmitter, in cycles per sample
     * \param clock_offsets of each transmitter; 1e-6 is a clock that runs 1 ppm fast
     * \param oversampling sample rate over bandwidth
     * \param noise_powers complex noise power per sample, at each antenna
     * \param seed the same seed gives the same noise and phase noise
     * \param linewidths of each transmitter's carrier, in cycles per sample; empty for
     * none
     */
    static sptr make(const std::vector<std::vector<gr_complex>>& gains,
                     const std::vector<std::vector<double>>& delays,
                     const std::vector<double>& carrier_offsets,
                     const std::vector<double>& clock_offsets,
                     double oversampling,
                     const std::vector<float>& noise_powers,
                     uint64_t seed = 0,
                     const std::vector<double>& linewidths = {});

    //! All three are safe while running. Bad values throw, and change nothing.
    virtual void set_responses(const std::vector<std::vector<response>>& responses) = 0;
    virtual void set_gains(const std::vector<std::vector<gr_complex>>& gains) = 0;
    virtual void set_noise_powers(const std::vector<float>& noise_powers) = 0;
};

} // namespace gr::dcma
