// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

struct observation {
    gr_complex value;
    float weight; //!< the inverse of its complex variance; 0 if it says nothing
};

/*!
 * \brief Smooths noisy observations of a random walk whose speed is unknown.
 *
 *     x[k+1] = x[k] + CN(0, q),    value[k] = x[k] + CN(0, 1 / weight[k])
 *
 * A bank of Kalman filters gives the likelihood of each q from fastest down by factors of
 * 8, and a Rauch-Tung-Striebel smoother runs with the best. So a constant is averaged
 * over all its observations, and what wanders is followed. Each observation is replaced
 * by the estimate and its weight. x should be of the order of 1.
 */
void smooth_random_walk(observation* series, size_t count, float fastest);

} // namespace gr::dcma::kernels
