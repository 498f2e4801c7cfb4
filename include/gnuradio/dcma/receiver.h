// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/pulse_detector.h>

namespace gr::dcma {

/*!
 * \brief Samples to bits: phaser, threshold_detector and dook_decoder in one fast block.
 *
 * It finds timing, level, phase and the channel's impulse response from the samples,
 * combines the paths, follows clock drift, and regains lock after a gap. The first output
 * is the first bit period that lies mostly inside the stream.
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

    /*!
     * Listens for another code from the next sample on; safe while running. The bits so
     * far are decided with the old one. A bad pulse throws, and changes nothing.
     */
    virtual void set_pulse(const std::vector<gr_complex>& pulse) = 0;

    /*!
     * The latest estimate of the impulse response, as [antenna][tap] for one antenna.
     * Taps are one sample apart, and a lone path of gain g peaks at |g|. There are none
     * before the first lock.
     */
    virtual std::vector<std::vector<gr_complex>> response() const = 0;
};

} // namespace gr::dcma
