// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/pulse_detector.h>

namespace gr::dcma {

/*!
 * \brief Samples to bits: phaser, threshold_detector and dook_decoder in one fast block.
 *
 * It finds timing, level and phase from the samples, follows clock drift, and regains
 * lock after a gap. The first output is the first bit period that lies mostly inside
 * the stream.
 */
class DCMA_API receiver : virtual public pulse_detector
{
public:
    using sptr = std::shared_ptr<receiver>;

    /*!
     * \param pulse the encoded pulse that the transmitter sends
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param keying OOK or DOOK
     * \param detection envelope or coherent
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     modulation keying = modulation::dook,
                     detector detection = detector::envelope);
};

} // namespace gr::dcma
