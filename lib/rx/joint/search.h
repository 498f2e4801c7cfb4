// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/overlap_save.h"
#include "rx/joint/window.h"

#include <vector>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Looks for pulse trains in the newer half of the residual.
 *
 * Half the power of on-off keying repeats every bit. Summed over many users that half
 * has peaks as high as a pulse, so the search removes it and folds what varies from bit
 * to bit. It falls back on what repeats, for a user who sends nothing but pulses.
 */
class search
{
public:
    struct peak {
        double position; //!< of the pulse in the middle of the newer half
        double drift;    //!< samples a bit, beyond the nominal period
        float height;    //!< power above the background; 0 if it could be chance
        bool steady;     //!< whether it repeats, rather than varies
        float variance;  //!< the most that varies anywhere, above the background
        float power;     //!< the same, and what repeats
    };

    search(const std::vector<std::vector<gr_complex>>& pulses, const layout& shape);

    peak find(size_t user, const residual& samples);

private:
    void filter(size_t user, const residual& samples);
    double separate();
    float fold(double drift);
    float background(const volk::vector<float>& bins, size_t top) const;

    const layout d_shape;
    const size_t d_bins;
    const double d_drift_step;
    const int d_drift_steps; // each way
    const size_t d_group;    // bits that no drift smears
    const size_t d_slack;    // bins either side, for drift
    const size_t d_row;
    std::vector<overlap_save> d_filters;
    std::vector<size_t> d_lengths;
    volk::vector<gr_complex> d_filtered;
    const gr_complex* d_rows = nullptr;
    volk::vector<gr_complex> d_mean;
    volk::vector<float> d_variances; // a row for each group
    volk::vector<float> d_fold;
    volk::vector<float> d_steady;
};

} // namespace gr::dcma::kernels::joint
