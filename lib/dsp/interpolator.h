// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Kaiser-windowed sincs that read a band-limited signal between its samples.
 *
 * The signal at i + step / steps is the sum of weights(step)[j] · x[i - lead() + j].
 * The error in the band is about -70 dB.
 */
class interpolator
{
public:
    interpolator(double oversampling, size_t steps);

    size_t length() const { return d_length; }
    size_t lead() const { return d_length / 2 - 1; }
    const float* weights(size_t step) const { return &d_weights[step * d_length]; }

private:
    size_t d_length;
    std::vector<float> d_weights;
};

} // namespace gr::dcma::kernels
