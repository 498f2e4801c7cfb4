// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/residual.h"
#include "rx/joint/signature.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief Explains a correlation profile by as few paths as its noise allows.
 *
 * It is orthogonal least squares (Chen, Billings and Luo, 1989). With G the Gram matrix
 * of the taps, a profile is c = G h + noise. Each step adds the tap that explains most of
 * what is left, summed over the antennas, and stops when noise alone could do as well.
 * So line of sight gets one path, and a strong user in a room gets many.
 */
class path_fit
{
public:
    explicit path_fit(size_t taps, size_t antennas);

    /*!
     * \param profile [antenna][tap]
     * \param variance of a tap's noise, times the antenna's weight
     * \param gains receives h, [antenna][tap]
     * \return the number of paths, at least 1
     */
    size_t fit(const signature& code,
               const residual& air,
               const gr_complex* profile,
               float variance,
               gr_complex* gains);

private:
    size_t best_tap(const residual& air, float& explained) const;
    void add_path(const signature& code, size_t path);

    size_t d_taps;
    size_t d_antennas;
    std::vector<size_t> d_chosen;
    std::vector<gr_complex> d_left;     // of the profile
    std::vector<float> d_novelty;       // the share of each tap outside the chosen ones
    std::vector<gr_complex> d_cholesky; // [path][tap]
    std::vector<gr_complex> d_coordinates; // [path][antenna]
};

/*!
 * The impulse response of some paths, each a sinc of the band's width.
 *
 * \param spacing of the response's values, in samples; its middle is the middle tap
 */
void sample_response(const gr_complex* gains,
                     size_t taps,
                     double oversampling,
                     double spacing,
                     gr_complex* response,
                     size_t length);

} // namespace gr::dcma::kernels::joint
