// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "frontend/tone_finder.h"

namespace gr::dcma::kernels {

/*!
 * \brief Takes narrowband interferers out of a stream, in the frequency domain.
 *
 * Hann windows h that overlap by half add up to 1, so with M the notches of each frame
 *
 *     y = x - Σ over frames of IFFT(M · FFT(h · x))
 *
 * and a frame without tones stays exactly as it was. On clean air the exciser is idle,
 * and only watches a frame now and then.
 */
class tone_exciser
{
public:
    tone_exciser(double samples_per_bit, double oversampling, size_t pulse_length);

    //! A power of two.
    size_t frame_size() const { return d_window.size(); }

    //! Decides from a frame, one of a regular series, whether to be active().
    void watch(const gr_complex* frame);

    bool active() const { return d_watches_left > 0; }

    /*!
     * \brief While active, cleans samples in place, and returns how many are finished.
     *
     * The next call starts after those. Half a frame before samples must be readable.
     * \param last finish them all, as though silence followed
     */
    size_t excise(gr_complex* samples, size_t count, bool last);

    //! Those of the latest frame.
    const notch_list& notches() const { return d_notches; }

    void reset();

private:
    void analyse(const gr_complex* frame, size_t count);
    void synthesise();

    volk::vector<float> d_window;
    fft d_forward, d_inverse;
    tone_finder d_finder;
    notch_list d_notches;
    volk::vector<gr_complex> d_frame, d_spectrum, d_notched;
    volk::vector<gr_complex> d_overlap; // the tones in the last frame's second half
    bool d_overlap_known;
    int d_watches_left; // until it is idle
    int d_watches_skipped;
    float d_least_power; // of a watched frame, since one was analysed
};

} // namespace gr::dcma::kernels
