// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/estimator.h"
#include "rx/joint/replica.h"
#include "rx/joint/search.h"

namespace gr::dcma::kernels::joint {

//! Follows one train of pulses through the window, and keeps it cancelled.
class track
{
public:
    enum class state {
        idle,      //!< follows nothing
        tentative, //!< cancels what may be only a side lobe of another code
        confirmed, //!< stands out from all else that its code sees
    };

    struct sweep {
        bool fresh; //!< measure only the pulses that the last slide brought or uncovered
        bool learn; //!< fit the model again
        float heat; //!< see estimator::decide()
    };

    track(const pulse_bank& bank, const layout& shape, residual& samples);

    //! Follows a peak, if it is still there in the residual as that is now.
    bool start(const search::peak& peak, carrier_finder& finder);

    //! Puts its pulses back into the residual.
    void stop();

    //! Stops without touching the residual, when that starts afresh.
    void reset();

    //! Follows the window.
    void slide();

    //! Decides and cancels again. Returns the change, relative to the noise's power.
    float update(const sweep& how);

    //! Corrects timing, drift and carrier frequency.
    void refine(carrier_finder& finder);

    //! Swaps pulses with gaps. If that is wrong, the next update() undoes it.
    void invert();

    //! Whether confirm() still has a say: a verdict is final once the window slides.
    bool on_trial() const { return !idle() && d_on_trial; }
    void confirm(bool genuine)
    {
        d_state = genuine ? state::confirmed : state::tentative;
    }

    //! Whether it outweighs all else that its code sees in the newer half.
    bool stands_out(const search::peak& rest, const track& sibling) const;

    //! Whether another track that is not much weaker holds the same data.
    bool mirrors(const track& other) const;

    bool idle() const { return d_state == state::idle; }
    bool confirmed() const { return d_state == state::confirmed; }

    //! Whether it has run long and calmly enough for its code to need no search.
    bool settled() const;

    //! Whether it has pulses near the end of the window, or anywhere in it.
    bool sending() const;
    bool silent() const;

    //! Whether its level has sunk into the noise.
    bool faded() const;

    //! How many of count bits hold a pulse.
    size_t pulses(size_t first, size_t count) const;

    //! The mean power of the pulses in count bits.
    float power(size_t first, size_t count) const;
    float power() const { return power(d_shape.edge, 2 * hop_bits); }

    const grid& where() const { return d_replica.where(); }
    const estimator& beliefs() const { return d_estimator; }

    //! The index of the pulse that is nearest to a position.
    size_t nearest(double position) const;

private:
    size_t newer_half() const { return d_shape.edge + hop_bits; }
    size_t end() const { return d_shape.edge + 2 * hop_bits; }

    void measure(size_t first);
    float cancel();
    void reconsider(carrier_finder& finder);
    void move(const grid& better);
    grid retimed();
    double respun();

    const layout d_shape;
    replica d_replica;
    estimator d_estimator;
    std::vector<gr_complex> d_amplitudes;
    state d_state = state::idle;
    bool d_on_trial = false;
    float d_first_level = 0;
    size_t d_hops_sending = 0;
    double d_drift_weight = 0;  // what earlier windows knew of the drift
    double d_window_weight = 0; // and what this one does
};

} // namespace gr::dcma::kernels::joint
