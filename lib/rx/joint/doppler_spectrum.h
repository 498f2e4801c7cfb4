// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/worker_pool.h"
#include "dsp/fft.h"
#include "rx/joint/residual.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief The residual's spectrum from slot to slot, which needs no code.
 *
 *     S(ν) = mean over m of |Σ_n r[n · period + m] exp(-jνn)|²
 *
 * Half the power of on-off keying repeats every slot, turned by the carrier offset. So a
 * user who is not cancelled is a line in S, and a flat S spares the search for one. For
 * that search the lines are interference, most of all where many users share one carrier.
 */
class doppler_spectrum
{
public:
    doppler_spectrum(const layout& shape, size_t threads);

    //! Takes the residual as it is now, with each slot and antenna weighted.
    void analyse(const residual& air, worker_pool& pool);

    //! Allows for a line at ν, in radians a slot, whose pulses have that energy.
    void excuse(double frequency, float energy);

    //! Whether a line stands out. Where a weak one could hide, always.
    bool shows_user() const;

    //! Takes the strongest line out of samples(), a segment at a time, all but a trace.
    void suppress_line(worker_pool& pool);

    //! The weighted samples of all the slots.
    const gr_complex* samples(size_t antenna) const
    {
        return &d_samples[antenna * d_shape.symbols() * d_shape.period];
    }

    //! How many slots of equal power would scatter as these do.
    double effective_slots(const std::vector<size_t>& slots) const;

    //! S, as the power of one sample, and the gains that would level it.
    const float* spectrum() const { return d_spectrum.data(); }
    const float* whitening() const { return d_whitening.data(); }

private:
    static constexpr size_t parts = 8; // of the work, whatever the number of threads

    struct scratch {
        volk::vector<gr_complex> columns;
        volk::vector<gr_complex> spectrum;
        volk::vector<gr_complex> pattern;
    };

    void weigh_slots(const residual& air);
    void transform(size_t part, scratch& own);

    layout d_shape;
    fft d_fft;
    volk::vector<gr_complex> d_samples;
    std::vector<float> d_slot_weights;
    std::vector<float> d_slot_powers; // as weighted
    std::vector<float> d_part_spectra;
    std::vector<float> d_spectrum;
    std::vector<float> d_whitening;
    std::vector<float> d_unexcused; // of the spectrum
    std::vector<scratch> d_scratch;
    float d_floor = 0;
};

} // namespace gr::dcma::kernels::joint
