// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/weight_history.h"

#include <array>

namespace gr::dcma::kernels {

/*!
 * \brief Weights down bursts of interference, as maximal-ratio combining would.
 *
 * Power P is measured in short cells, and each bit period has a peak among its cells. A
 * user fills about half the bit periods for as long as it sends, so the usual level L is
 * the peak that many of the last 64 reached, or many of the next 64. Then
 *
 *     w = L / P    from a cell with P > 8 L until one with P ≤ 2 L
 *
 * Only such a cell needs the future, so any other is finished at once.
 */
class burst_blanker
{
public:
    /*!
     * \param sparse whether users may send lone pulses. A burst must then also have power
     *        outside the band, as they have none there.
     * \param history for how many samples weights() are remembered
     */
    burst_blanker(double samples_per_bit,
                  double oversampling,
                  bool sparse,
                  size_t history);

    //! The most samples that it needs to finish any.
    static size_t look_ahead(double samples_per_bit, double oversampling);

    /*!
     * \brief Weights samples in place, and returns how many are finished.
     *
     * The next call starts after those. The 16 before samples must be readable.
     * \param last finish them all, as though silence followed
     */
    size_t blank(gr_complex* samples, size_t count, bool last);

    const weight_history& weights() const { return d_weights; }

    void reset();

private:
    static constexpr size_t window = 64; // bit periods
    using peaks = std::array<float, window>;

    size_t bit_length() const { return d_cells_per_bit * d_cell; }
    size_t pass_quiet(const gr_complex* samples, size_t count);
    size_t weigh(gr_complex* samples, size_t count);
    bool is_loud(float power) const;
    void foresee(const gr_complex* samples, size_t count);
    bool is_wideband(const gr_complex* samples, size_t count) const;
    void record(float power);

    size_t d_cell;          // samples
    size_t d_cells_per_bit; // rounded up
    size_t d_look_ahead;
    bool d_sparse;
    std::vector<gr_complex> d_high_pass; // passes what lies outside the band
    std::vector<float> d_powers;
    weight_history d_weights;

    int64_t d_index; // of the next sample
    peaks d_peaks;   // a ring
    size_t d_bits;
    size_t d_cells_in_bit;
    float d_peak;
    float d_level;
    bool d_in_burst;
    bool d_waiting;         // for the future of a loud cell
    int64_t d_judged_until; // the future has been looked at for cells before this
    bool d_pardoned;        // what was found then
};

} // namespace gr::dcma::kernels
