// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/limits.h"
#include "rx/joint/channel_estimator.h"
#include "rx/joint/symbol_reader.h"

#include <array>
#include <memory>
#include <optional>

namespace gr::dcma::kernels::joint {

//! What the tracks of one sweep need to know of each other.
struct crowd {
    size_t tracks = 1;
    float steady_power = 0; //!< that the residual leaves in every symbol of a track
    float temperature = 0;  //!< of the annealing, for a code of concentration 1
};

//! One path that stands in for a template.
struct lone_path {
    double delay;      //!< after the template's grid, in samples
    float unexplained; //!< of the template's energy
    std::array<gr_complex, max_antennas> gains;
};

/*!
 * \brief Follows one train of pulses through the window, and plans its cancellation.
 *
 * It only reads the residual, so that many tracks can work at once. What it stages in its
 * replica must be applied before it is called again.
 */
class track
{
public:
    //! The temperature at which annealing ends: about the noise at SNR 20 dB.
    static constexpr float coldest = 0.03f;

    enum class lesson {
        none,
        if_young, //!< a new track learns again whenever the noise has fallen
        if_due,   //!< and so does an old one, once in a few windows
    };

    track(const layout& shape, std::shared_ptr<const signature> code, size_t max_shifts);

    //! Takes a first template of one path, and measures every symbol with it.
    void begin(const gr_complex* gains,
               const grid& where,
               double carrier,
               const residual& air,
               workspace& scratch);

    /*!
     * After begin(), and a start of symbols(): learns the paths, and decides again.
     *
     * \param unrivalled whether it is known to be no shadow, whatever its purity
     * \return whether it is not spent()
     */
    bool
    mature(const residual& air, const crowd& others, bool unrivalled, workspace& scratch);

    //! In place of those two: takes over a stopped track of a like code, with its paths
    //! or with one that replaces them.
    void inherit(const track& other,
                 const std::optional<lone_path>& path,
                 const layout& shape,
                 workspace& scratch);

    //! Goes live and stages its pulses, unless another track has taken them meanwhile.
    bool admit(const residual& air, const crowd& others, bool confirmed);

    //! Stages the return of its pulses, and goes idle.
    void stop();

    //! Goes idle at once, when the residual starts afresh.
    void reset();

    void slide(const layout& shape, workspace& scratch);

    /*!
     * Measures what may have changed, decides, and stages the changes.
     *
     * \param retired receives the old template, staged to be put back, if a new one is
     * made
     */
    void update(const residual& air,
                const crowd& others,
                lesson learn,
                replica& retired,
                workspace& scratch);

    //! Adds its share of the Onsager term's β to some slots.
    void feed_back(residual& air, size_t stripe) const;

    //! Inverts the polarity if the offset leans that way, and returns whether it did.
    bool shake();

    bool newborn() const { return !d_idle && d_age == 0; }
    bool idle() const { return d_idle; }

    //! Whether it has ever been clear of the noise. Only then are its symbols put out.
    bool confirmed() const { return d_confirmed; }

    //! Whether it fits only noise or another code's shadow, or has been silent for long.
    bool spent() const;

    bool silent() const;

    //! Whether its marks are no clearer than noise alone could make them.
    bool faint() const { return mean_sinr() < clear_sinr; }

    //! Whether it has marks of its usual level at the end of that many segments.
    bool sending(size_t segments) const;

    //! The energy that it explains in one segment, and the mean power in all.
    float energy(size_t segment) const;
    float power() const { return d_idle ? 0 : claim(); }

    //! The power that it would have if it were live.
    float claim() const;

    //! Whether it is live, and its paths reach to pulses on that grid.
    bool near(const grid& where, const layout& shape) const;

    //! The symbol that is nearest to a position.
    size_t nearest(double position) const;

    const signature& code() const { return *d_code; }
    const replica& pulses() const { return d_pulses; }
    replica& pulses() { return d_pulses; }
    const symbol_estimator& symbols() const { return d_symbols; }
    symbol_estimator& symbols() { return d_symbols; }
    const channel_estimator& channel() const { return d_channel; }

    //! ω, in radians a sample.
    double carrier() const;

private:
    static constexpr float clear_sinr = 1.5f;

    size_t segments() const { return d_segments; }
    bool young() const { return d_age < 2; }
    void restart(const grid& where, double carrier, workspace& scratch);
    bool proven() const;
    float mean_sinr() const;
    float evidence(float least_sinr) const;
    bool measure(const residual& air, bool thorough = true)
    {
        return d_reader.measure(air, d_pulses, d_symbols, thorough);
    }
    bool learn(const residual& air, const crowd& others, workspace& scratch);
    void reshape(const residual& air,
                 const crowd& others,
                 replica& retired,
                 workspace& scratch);
    void take_template(const residual& air, const crowd& others, workspace& scratch);
    double tolerance(const residual& air, const crowd& others) const;
    void stage(const residual& air, const crowd& others, size_t first = 0);

    std::shared_ptr<const signature> d_code;
    replica d_pulses;
    symbol_estimator d_symbols;
    channel_estimator d_channel;
    symbol_reader d_reader;
    size_t d_segments;
    bool d_idle = true;
    bool d_confirmed = false;
    bool d_unrivalled = false;
    bool d_shaken = false;
    bool d_untried = false;  // whether the polarity that shake() gave awaits a fit
    bool d_restless = false; // whether the last round changed any amplitude
    size_t d_age = 0;        // hops since it last had to learn afresh
    size_t d_silence = 0;    // hops
    size_t d_rest = 0;       // hops until the next lesson
    size_t d_last_rest = 1;
    size_t d_lessons = 0;     // in this window
    float d_lesson_noise = 0; // at the last of them, or infinity if that changed much
};

} // namespace gr::dcma::kernels::joint
