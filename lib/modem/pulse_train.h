// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pulse_bank.h"

namespace gr::dcma::kernels {

/*!
 * \brief Turns bits into samples by adding shifted copies of one pulse.
 *
 * The pulse of bit k starts at sample k · samples_per_bit, and may overlap later ones.
 */
class pulse_train
{
public:
    struct progress {
        size_t bits;
        size_t samples;
    };

    /*!
     * \param differential send a pulse for each change (DOOK), not for each 1 (OOK)
     * \param tail zeros to append to a stream that is not empty
     */
    pulse_train(const std::vector<gr_complex>& pulse,
                double samples_per_bit,
                double oversampling,
                bool differential = false,
                size_t tail = 0);

    //! For the bits to come. A pulse that has begun ends as it began.
    void set_pulse(pulse_bank pulse);

    size_t pulse_length() const { return d_bank.length(); }

    //! Writes as many samples as fit, and as the bits so far decide.
    progress generate(const uint8_t* bits, size_t count, gr_complex* out, size_t space);

    //! Samples that generate() can write without another bit.
    size_t backlog() const { return d_next.whole - d_written; }

    /*!
     * Writes the rest of the last bit and of its pulse, then the tail. Call it until it
     * returns 0; the next bit then starts a new stream.
     */
    size_t finish(gr_complex* out, size_t space);

private:
    pulse_bank d_bank;
    const double d_samples_per_bit;
    const bool d_differential;
    const size_t d_tail;

    sample_time d_next; // where the next bit starts
    int64_t d_written = 0;
    bool d_last_bit = false;
    std::vector<pulse_bank::placement> d_unfinished;
    std::vector<gr_complex> d_remains; // of replaced pulses, from d_written on

    class canvas;
    void continue_pulses(canvas& output);
    size_t advance(gr_complex* out, size_t count);
};

} // namespace gr::dcma::kernels
