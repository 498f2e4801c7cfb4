// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/doppler_spectrum.h"
#include "rx/joint/replica.h"
#include "sync/drift_fold.h"

#include <array>
#include <memory>

namespace gr::dcma::kernels::joint {

//! Where a code's matched filter shows a pulse train.
struct candidate {
    //! The significance that noise never reaches.
    static constexpr float certain = 7;

    size_t user;
    grid where;
    float power; //!< above the floor, as a mean over the slots
    float floor;
    float significance; //!< as the deviation of a Gaussian that is as rare
    float contrast;     //!< see peak::contrast()
};

/*!
 * \brief Looks for each code's pulse train in the residual.
 *
 * The codes share the forward FFTs of an overlap-save filter. Each adds its antennas'
 * powers, and folds them over drift.
 */
class search
{
public:
    //! A glance covers a few runs of slots. It finds a strong user for little work.
    enum class extent { glance, window };

    search(const layout& shape, const signature_list& codes, size_t threads);

    //! \param between look half a sample later, where a peak may have been straddled
    void prepare(const doppler_spectrum& residual,
                 extent how_far,
                 bool between,
                 worker_pool& pool);

    candidate find(size_t user, size_t thread);

private:
    //! What one extent covers.
    struct coverage {
        std::vector<size_t> slots;
        std::vector<residual::range> blocks; // the samples that each FFT filters
    };

    struct scratch {
        volk::vector<gr_complex> product;
        volk::vector<gr_complex> filtered;
        std::array<volk::vector<float>, 2>
            powers; // for each extent; 0 outside its blocks
        drift_fold fold;
    };

    coverage cover(size_t runs, size_t length, size_t margin) const;
    const coverage& covered() const { return d_coverages[size_t(d_extent)]; }

    layout d_shape;
    size_t d_radius; // of the longest pulse
    fft d_forward;
    fft d_inverse;
    std::array<coverage, 2> d_coverages;
    volk::vector<gr_complex> d_filters; // [user][bin]
    volk::vector<gr_complex> d_blocks;  // [block][antenna][bin]
    volk::vector<gr_complex> d_half_sample;
    std::vector<scratch> d_scratch;
    extent d_extent = extent::window;
    double d_effective_slots = 0;
    double d_lag = 0;
};

} // namespace gr::dcma::kernels::joint
