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
    //! A glance covers the last slots only. It finds a strong user for little work.
    enum class extent { glance, window };

    search(const layout& shape, const signature_list& codes, size_t threads);

    //! \param between look half a sample later, where a peak may have been straddled
    void prepare(const doppler_spectrum& residual, bool between, worker_pool& pool);

    candidate find(size_t user, extent how_far, size_t thread);

private:
    struct scratch {
        volk::vector<gr_complex> product;
        volk::vector<gr_complex> filtered;
        volk::vector<float> power;
        std::array<drift_fold, 2> folds; // for each extent
    };

    size_t step() const { return d_forward.size() - 2 * d_radius; }
    size_t blocks() const
    {
        return (d_shape.symbols() * d_shape.period + step() - 1) / step();
    }
    size_t slots(extent how_far) const;
    size_t first_slot(extent how_far) const;

    layout d_shape;
    size_t d_radius; // of the longest pulse
    fft d_forward;
    fft d_inverse;
    volk::vector<gr_complex> d_filters; // [user][bin]
    volk::vector<gr_complex> d_blocks;  // [block][antenna][bin]
    volk::vector<gr_complex> d_half_sample;
    std::vector<scratch> d_scratch;
    std::array<double, 2> d_effective_slots{};
    double d_lag = 0;
};

} // namespace gr::dcma::kernels::joint
