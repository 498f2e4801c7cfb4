// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_exciser.h"

#include "frontend/vectors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// A strong tone's notch is a dozen bins: 5 % of the fewest in the band, 1 % of plenty.
constexpr double fewest_bins = 256, plenty_of_bins = 1024;

// A longer frame would smear a tone's onset over more bits than the code can spare.
constexpr double frame_bits = 4;

// A tone that adds less power costs at most 1.5 dB, until the next frame is analysed.
constexpr float notable_rise = 1.2f;
constexpr int most_skipped = 15;

constexpr int hangover = 4; // watches, since a tone that has gone is likely to come back

//! A part of a chirp looks like a tone, so a frame also outlasts two pulses.
size_t frame_size_for(double samples_per_bit, double oversampling, size_t pulse_length)
{
    const double wanted = std::clamp(frame_bits * samples_per_bit,
                                     fewest_bins * oversampling,
                                     plenty_of_bins * oversampling);
    return power_of_two_from(std::max(wanted, 2.0 * pulse_length));
}

} // namespace

tone_exciser::tone_exciser(double samples_per_bit,
                           double oversampling,
                           size_t pulse_length)
    : d_window(frame_size_for(samples_per_bit, oversampling, pulse_length)),
      d_forward(frame_size(), fft::direction::forward),
      d_inverse(frame_size(), fft::direction::inverse),
      d_finder(frame_size(), samples_per_bit, oversampling),
      d_frame(frame_size()),
      d_spectrum(frame_size()),
      d_notched(frame_size()),
      d_overlap(frame_size() / 2)
{
    for (size_t i = 0; i < frame_size(); i++) {
        d_window[i] = std::pow(std::sin(M_PI * i / frame_size()), 2) / frame_size();
    }
    reset();
}

void tone_exciser::reset()
{
    d_notches = {};
    d_overlap_known = false;
    d_watches_left = d_watches_skipped = 0;
    d_least_power = 0;
}

void tone_exciser::watch(const gr_complex* frame)
{
    d_overlap_known &= active();
    d_watches_left -= active();

    const float power = mean_power(frame, frame_size());
    if (mean_power(frame + frame_size() / 4, frame_size() / 2) < power / 2) {
        return; // on the window's slope, the end of a chirp would pass for a tone
    }
    if (power <= notable_rise * d_least_power && d_watches_skipped++ < most_skipped) {
        d_least_power = std::min(d_least_power, power);
        return;
    }
    d_least_power = power;
    d_watches_skipped = 0;
    analyse(frame, frame_size());
}

size_t tone_exciser::excise(gr_complex* samples, size_t count, bool last)
{
    const size_t half = d_overlap.size();
    const auto subtract = [](gr_complex* from, const gr_complex* tones, size_t length) {
        std::transform(from, from + length, tones, from, std::minus());
    };
    size_t done = 0;
    while (count - done >= (last ? 1 : frame_size())) {
        const size_t left = count - done, length = std::min(left, half);
        if (!d_overlap_known) {
            analyse(samples + done - half, half + length);
            synthesise();
        } else {
            analyse(samples + done, std::min(left, frame_size()));
            synthesise();
            subtract(samples + done, d_overlap.data(), length);
            subtract(samples + done, d_frame.data(), length);
            done += length;
        }
        std::copy_n(&d_frame[half], half, d_overlap.begin());
        d_overlap_known = true;
    }
    d_overlap_known &= !last;
    return done;
}

//! Finds the notches of a frame, which is silent after count samples.
void tone_exciser::analyse(const gr_complex* frame, size_t count)
{
    volk_32fc_32f_multiply_32fc(d_frame.data(), frame, d_window.data(), count);
    std::fill(d_frame.begin() + count, d_frame.end(), 0);
    d_forward.execute(d_frame.data(), d_spectrum.data());
    d_notches = d_finder.find(d_spectrum.data());
    if (d_notches.count > 0) {
        d_watches_left = hangover;
    }
}

//! Replaces the frame by what lies in its notches.
void tone_exciser::synthesise()
{
    if (d_notches.count == 0) {
        std::fill(d_frame.begin(), d_frame.end(), 0);
        return;
    }
    std::fill(d_notched.begin(), d_notched.end(), 0);
    for (const notch& notch : d_notches) {
        for (int bin = notch.first; bin <= notch.last; bin++) {
            d_notched[d_finder.wrap(bin)] = d_spectrum[d_finder.wrap(bin)];
        }
    }
    d_inverse.execute(d_notched.data(), d_frame.data());
}

} // namespace gr::dcma::kernels
