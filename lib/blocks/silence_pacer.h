// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <thread>

namespace gr::dcma {

/*!
 * \brief Keeps a source's silence from running ahead of real time: a token bucket.
 *
 * Unpaced zeros would fill every buffer, file and pipe ahead of the next burst, and keep
 * the processor busy. Bursts never wait, and leave no debt if they outrun the clock, as
 * that would hold up the other senders of a channel.
 */
class silence_pacer
{
public:
    explicit silence_pacer(double sample_rate) : d_rate(sample_rate * haste) {}

    //! For the block's start().
    void start() { d_due = clock::now() - lead; }

    //! The most zeros to write at once.
    int portion(int space) const
    {
        return std::clamp<double>(tick.count() * d_rate, 1, space);
    }

    //! Returns when it is time for these zeros.
    void await_silence(size_t samples)
    {
        if (d_due > clock::now()) {
            std::this_thread::sleep_until(d_due + tick);
        }
        d_due += seconds(samples / d_rate);
    }

    void count_burst(size_t samples)
    {
        d_due = std::min<moment>(d_due + seconds(samples / d_rate), clock::now());
    }

private:
    using clock = std::chrono::steady_clock;
    using seconds = std::chrono::duration<double>;
    using moment = std::chrono::time_point<clock, seconds>;

    //! The length of a sleep, and of the silence that a packet may have to wait for.
    static constexpr seconds tick{ 0.005 };
    //! The head start that keeps a radio fed through a late wake-up.
    static constexpr seconds lead = 4 * tick;
    //! Ten times a crystal's error, so that a radio's clock sets the pace, and not ours.
    static constexpr double haste = 1.001;

    const double d_rate;
    moment d_due;
};

} // namespace gr::dcma
