// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/workspace.h"

#include <utility>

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

    //! Adds the weighted correlation of one antenna's residual with a symbol's template.
    void correlate(const residual& air,
                   size_t antenna,
                   size_t symbol,
                   float weight,
                   gr_complex& sum) const
    {
        const auto& at = d_placements[symbol];
        add_correlation(
            air.samples(antenna) + at.start, row(at, antenna), d_span, weight, sum);
    }

    split_input subtracted() const
    {
        return { &d_subtracted[0], &d_subtracted[d_placements.size()] };
    }

    //! Plans to subtract this amplitude instead. Symbols must come in order.
    void stage(size_t symbol, float real, float imag)
    {
        change& next = d_staged[d_changes++];
        next.at = d_placements[symbol];
        next.real = std::exchange(d_subtracted[symbol], real) - real;
        next.imag =
            std::exchange(d_subtracted[d_placements.size() + symbol], imag) - imag;
    }

    //! Plans to put back all that is subtracted.
    void withdraw();

    bool staged() const { return d_changes > 0; }

    //! Carries out the plan in one stripe.
    void apply(residual& air, size_t stripe) const;

    //! Forgets the plan, once all the stripes have it.
    void commit()
    {
        d_changes = 0;
        d_net_share = 1;
    }

    //! Only this share of the plan's energy is news, when one template replaces another.
    void set_net_share(float share) { d_net_share = share; }

    //! Forgets what is subtracted, when the residual starts afresh.
    void forget();

private:
    // A vector that straddles two cache lines costs twice, and the residual is the
    // further from the core. So it is visited in aligned vectors, and the bank has zeros
    // to suit.
    static constexpr int padding = split_lanes / 2;

    struct placement {
        int start; // in the window, aligned
        int index; // of what lies there in the bank
    };

    struct change {
        placement at;
        float real, imag; // of the gain
    };

    split_input row(const placement& at, size_t antenna) const
    {
        const float* real = &d_bank[at.index + 2 * antenna * d_span];
        return { real, real + d_span };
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
    size_t d_span = 0;  // the length of that part, and the padding
    volk::vector<gr_complex> d_spectra;
    std::vector<float> d_energies;
    std::vector<int> d_rows; // where each shift starts in the bank, or 0
    volk::vector<float> d_bank;
    std::vector<placement> d_placements;
    std::vector<float> d_subtracted; // real parts, then imaginary
    std::vector<change> d_staged;
    size_t d_changes = 0; // of those
    float d_net_share = 1;
};

} // namespace gr::dcma::kernels::joint
