// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_complex.h"
#include "rx/joint/layout.h"

#include <volk/volk_alloc.hh>

#include <vector>

namespace gr::dcma::kernels::joint {

/*!
 * \brief A window on each antenna's stream, less every pulse that is known.
 *
 * A soft decision takes up some of the noise that it was made from. Subtracted, it would
 * hide that noise from the other users, and they would confirm each other's mistakes. So
 * the window also holds the Onsager term of approximate message passing (Donoho, Maleki
 * and Montanari, 2009), which puts that share back:
 *
 *     r = y - Σ pulses + β r',    β = Σ_users Var(amplitude) / noise / dimensions
 *
 * where r' is the window as the users last saw it. Once decisions are hard, β is 0.
 *
 * The window is cut into stripes, which different threads may change at once.
 */
class residual
{
public:
    struct slot {
        float power = 0;    //!< per sample, as a weighted mean over the antennas
        float passed = 1;   //!< the share of the signal that the front end let through
        double changes = 0; //!< the power of all that was ever subtracted or put back
        float feedback = 0; //!< what the users who have just decided add to β
        float beta = 0;
        bool holds_onsager = false;
    };

    //! The means of some slots' members, with one more slot at either end.
    struct neighbourhood {
        std::vector<float> power, passed;
        std::vector<double> changes;
    };

    struct range {
        size_t first, end;
    };

    explicit residual(const layout& shape);

    const layout& shape() const { return d_shape; }

    split_input samples(size_t antenna) const { return plane(d_samples.data(), antenna); }
    split_output samples(size_t antenna) { return plane(d_samples.data(), antenna); }

    slot& operator[](size_t index) { return d_slots[index]; }
    const slot& operator[](size_t index) const { return d_slots[index]; }

    //! Over enough slots for the power to be known to 12 %.
    const neighbourhood& surroundings() const { return d_surroundings; }

    //! The inverse of an antenna's power, scaled to about 1. A dead one's is 0.
    float weight(size_t antenna) const { return d_weights[antenna]; }

    //! The power of a typical slot, as of weigh().
    float noise() const { return d_noise; }

    //! Moves on by one half. All that comes in must then be written.
    void slide();
    void clear();

    size_t stripes() const { return d_shape.symbols() / stripe_slots; }
    range stripe_samples(size_t stripe) const;

    //! Notes that a pulse was added to a stripe's part of some samples.
    //! \param power its energy, over the samples of a slot on all antennas
    void touch(size_t stripe, range samples, float power);

    //! Renews a share of the Onsager term from the slots' feedback, and clears that.
    void renew_onsager(size_t stripe, float share);

    //! Whether any slot holds such a term.
    bool holds_onsager() const;

    //! Removes DC, and measures the power of the slots that have changed.
    void measure(size_t stripe);

    //! Brings surroundings() up to date, after measure().
    void survey();

    //! The same, and weight() and noise() too.
    void weigh();

private:
    static constexpr size_t stripe_slots = 32;

    //! Its own cache line, since its thread writes to it often.
    struct alignas(64) stripe_state {
        uint32_t unmeasured = ~0u; // a bit for each slot
    };

    template <typename Float>
    split_pointer<Float> plane(Float* planes, size_t antenna) const
    {
        Float* real = planes + 2 * antenna * d_shape.size();
        return { real, real + d_shape.size() };
    }

    void measure_slots(size_t stripe);
    bool remove_dc(size_t stripe);
    float weighted_power(size_t slot) const;

    layout d_shape;
    double d_slots_per_sample;
    volk::vector<float> d_samples;
    volk::vector<float> d_onsager;
    std::vector<slot> d_slots;
    std::vector<stripe_state> d_stripes;
    std::vector<moments> d_moments; // [slot][antenna]
    neighbourhood d_surroundings;
    std::vector<float> d_weights;
    std::vector<float> d_sorted;
    float d_noise = 0;
};

} // namespace gr::dcma::kernels::joint
