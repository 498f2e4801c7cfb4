// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief A line-of-sight channel from N transmitters to M receivers, with white noise.
 *
 * Matrices have one row per receiver and one column per transmitter. The block adds no
 * delay of its own and passes no tags. An input that ends falls silent; the outputs end
 * when the last sample of every input has arrived.
 */
class DCMA_API los_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<los_channel>;

    /*!
     * \param gains of each path, with its carrier phase
     * \param delays of each path, in samples
     * \param carrier_offsets of each transmitter, in cycles per sample
     * \param clock_offsets of each transmitter; 1e-6 is a clock that runs 1 ppm fast
     * \param oversampling sample rate over bandwidth
     * \param noise_powers complex noise power per sample, at each receiver
     * \param seed the same seed gives the same noise
     */
    static sptr make(const std::vector<std::vector<gr_complex>>& gains,
                     const std::vector<std::vector<double>>& delays,
                     const std::vector<double>& carrier_offsets,
                     const std::vector<double>& clock_offsets,
                     double oversampling,
                     const std::vector<float>& noise_powers,
                     uint64_t seed = 0);

    //! Both are safe while running. Bad values throw, and change nothing.
    virtual void set_gains(const std::vector<std::vector<gr_complex>>& gains) = 0;
    virtual void set_noise_powers(const std::vector<float>& noise_powers) = 0;
};

} // namespace gr::dcma
