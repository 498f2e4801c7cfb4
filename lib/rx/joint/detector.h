// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/lane.h"
#include "rx/joint/solver.h"

#include <optional>

namespace gr::dcma::kernels::joint {

constexpr size_t max_users = 1000;

using pulse_list = std::vector<std::vector<gr_complex>>;

/*!
 * \brief Decides the symbols of many users at once, knowing nothing but their pulses.
 *
 * Only construction, set_pulses() and response() allocate.
 */
class detector
{
public:
    struct settings {
        double samples_per_bit;
        double oversampling;
        size_t antennas = 1;
        size_t threads = 1;
        bool packets = false; //!< the data is whitened, and checkpoint() may be called
    };

    detector(const pulse_list& pulses, const settings& settings);

    //! Takes samples from each antenna until they complete a window. Returns how many.
    size_t process(const gr_complex* const* in, size_t count);

    //! Decides some of the symbols that are left. False once a new stream may begin.
    bool finish();

    //! Remembers the stream so far, so that rewind() can undo a finish().
    void checkpoint() { *d_spare = d_state; }
    void rewind() { std::swap(*d_spare, d_state); }

    /*!
     * Listens for other pulses. A user whose pulse stays is not disturbed, wherever it
     * stands in the list. If it throws, nothing has changed.
     */
    void set_pulses(const pulse_list& pulses);

    //! The decisions that the last process() or finish() made.
    const std::vector<decision>& decisions(size_t user) const
    {
        return d_state.lanes[user].decisions();
    }

    //! Of the track behind one of those decisions, in cycles per sample.
    double carrier_offset(size_t user, const decision& symbol) const;

    //! The same for the RMS delay spread, in samples.
    double delay_spread(size_t user, const decision& symbol);

    //! A user's latest impulse response, [antenna][sample], or no samples if none.
    std::vector<std::vector<gr_complex>> response(size_t user) const;

    size_t users() const { return d_codes.size(); }
    size_t antennas() const { return d_shape.antennas; }

    //! The samples from one window to the next.
    double hop() const { return d_shape.hop * d_settings.samples_per_bit; }

private:
    struct state {
        intake stream;
        scene window;
        std::vector<lane> lanes;
        bool solved = false; // the window has been read, and has yet to slide
    };

    state blank_state() const;
    void begin_step();
    void solve(bool ended);

    const settings d_settings;
    const size_t d_longest_pulse; // at first
    const layout d_shape;
    signature_list d_codes;
    state d_state;
    std::optional<state> d_spare;
    std::unique_ptr<solver> d_solver;
    std::vector<gr_complex> d_taps;
};

} // namespace gr::dcma::kernels::joint
