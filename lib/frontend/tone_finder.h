// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <array>

namespace gr::dcma::kernels {

//! Bins of a spectrum. The first may be negative, or the last past the end: they wrap.
struct notch {
    int first, last;
};

struct notch_list {
    std::array<notch, 16> notches;
    size_t count = 0;

    auto begin() const { return notches.begin(); }
    auto end() const { return notches.begin() + count; }
};

/*!
 * \brief Finds narrowband interferers in the spectrum of a frame that outlasts a pulse.
 *
 * Whatever the data, a user's spectrum is the pulse's, which is smooth, times a function
 * that repeats at the bit rate. So each of its lines has its like in every group of bins
 * that is as wide as the bit rate, and a tone has not. Bin k holds a tone if
 *
 *     |X[k]|² > 30 · max(median of the groups' peaks below k, the same above k)
 *
 * which is an order-statistic, greatest-of CFAR test. Its notch reaches on either side to
 * where the spectrum has fallen to that median.
 */
class tone_finder
{
public:
    tone_finder(size_t bins, double samples_per_bit, double oversampling);

    //! Strongest first.
    notch_list find(const gr_complex* spectrum);

    //! The number of bins is a power of two.
    size_t wrap(int bin) const { return bin & (d_power.size() - 1); }

private:
    float median_peak(const gr_complex* spectrum, int first) const;
    int edge(int peak, int step, float floor) const;

    int d_group;  // bins
    int d_groups; // on each side
    volk::vector<float> d_power;
};

} // namespace gr::dcma::kernels
