// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/workspace.h"

namespace gr::dcma::kernels::joint {

//! Where a user's pulses lie in the window.
struct grid {
    double first;  //!< the position of symbol 0
    double period; //!< samples per symbol

    double position(double symbol) const { return first + symbol * period; }
};

/*!
 * \brief One user's pulses as each antenna hears them, and what of them is subtracted.
 *
 *     t_a(m) = (pulse * response_a)(m) exp(jωm)
 *
 * With the paths and the carrier offset ω inside the template t, a symbol costs one
 * correlation and one subtraction in any room. A bank holds t at the fractions of a
 * sample that occur. Its fineness and t's length are chosen for a given accuracy.
 */
class replica
{
public:
    //! \param max_shifts the most fractions of a sample in the bank
    replica(const layout& shape, const signature& code, size_t max_shifts);

    /*!
     * Makes a new template. Nothing may be subtracted.
     *
     * \param gains of the paths, [antenna][tap]
     * \param carrier ω, in radians per sample
     * \param tolerance the relative energy of the errors that are allowed
     */
    void shape(const signature& code,
               const gr_complex* gains,
               const grid& where,
               double carrier,
               double tolerance,
               workspace& scratch);

    //! Follows the window. The first count symbols leave it, and stay subtracted.
    void slide(const signature& code, size_t count, workspace& scratch);

    const grid& where() const { return d_grid; }
    double carrier() const { return d_carrier; }
    double tolerance() const { return d_tolerance; }

    //! The fraction of a sample, from 0 to 1, that the bank holds exactly.
    double anchor() const { return d_anchor; }

    //! Of the template without its carrier, in the signature's frame.
    const gr_complex* spectrum(size_t antenna) const
    {
        return &d_spectra[antenna * d_frame];
    }

    //! The template's energy, with each antenna weighted.
    float energy(const residual& air) const;

    //! The correlation of one antenna's residual with a symbol's template.
    gr_complex correlate(const residual& air, size_t antenna, size_t symbol) const
    {
        const auto& at = d_placements[symbol];
        return kernels::correlate(
            air.samples(antenna) + at.start, row(at.row, antenna), d_length);
    }

    const gr_complex& subtracted(size_t symbol) const { return d_subtracted[symbol]; }

    //! Plans to subtract this amplitude instead. Symbols must come in order.
    void stage(size_t symbol, gr_complex amplitude)
    {
        d_staged.push_back({ d_placements[symbol], d_subtracted[symbol] - amplitude });
        d_subtracted[symbol] = amplitude;
    }

    //! Plans to put back all that is subtracted.
    void withdraw();

    //! Carries out the plan in one stripe.
    void apply(residual& air, size_t stripe) const;

    //! Forgets the plan, once all the stripes have it.
    void commit()
    {
        d_staged.clear();
        d_net_share = 1;
    }

    //! Only this share of the plan's energy is news, when one template replaces another.
    void set_net_share(float share) { d_net_share = share; }

    //! Forgets what is subtracted, when the residual starts afresh.
    void forget();

private:
    struct placement {
        int start; // of the template, in the window
        int row;   // of the bank
    };

    struct change {
        placement at;
        gr_complex gain;
    };

    split_input row(size_t index, size_t antenna) const
    {
        const float* real = &d_bank[2 * (index * d_energies.size() + antenna) * d_length];
        return { real, real + d_length };
    }

    void trim(const signature& code, workspace& scratch);
    void place(const signature& code, size_t first, workspace& scratch);
    void add_row(const signature& code, double fraction, workspace& scratch);

    size_t d_frame;
    size_t d_hop_samples;
    double d_oversampling;
    grid d_grid{};
    double d_carrier = 0;
    double d_tolerance = 0;
    double d_anchor = 0;
    size_t d_shifts = 1;
    size_t d_first = 0; // of the part of the frame that is kept
    size_t d_length = 0;
    volk::vector<gr_complex> d_spectra;
    std::vector<float> d_energies;
    std::vector<int> d_rows; // for each shift, or -1
    volk::vector<float> d_bank;
    std::vector<placement> d_placements;
    std::vector<gr_complex> d_subtracted;
    std::vector<change> d_staged;
    float d_net_share = 1;
};

} // namespace gr::dcma::kernels::joint
