// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/pulse_detector.h>

namespace gr::dcma {

/*!
 * \brief Decides once per bit whether a decoding phaser's output holds a pulse.
 *
 * It finds timing, level and phase itself. Giving them makes it a reference bound.
 */
class DCMA_API threshold_detector : virtual public pulse_detector
{
public:
    using sptr = std::shared_ptr<threshold_detector>;

    /*!
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param detection envelope or coherent
     * \param threshold in the units of the input; automatic by default
     * \param timing reference: the sample at which the first bit peaks
     * \param phase reference: the carrier phase in radians
     */
    static sptr make(double samples_per_bit,
                     double oversampling,
                     detector detection = detector::envelope,
                     std::optional<float> threshold = {},
                     std::optional<double> timing = {},
                     std::optional<double> phase = {});
};

} // namespace gr::dcma
