// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/delay_spread.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// What a phaser's soft band edges leave of a lone path is 30 dB down or more.
constexpr double weakest_path = 0.01;

// Noise passes this many times its mean power once in 400,000 taps.
constexpr double clear_of_noise = 13;

// Two for each 1/bandwidth of the longest response.
constexpr size_t max_paths = 40;

// Each halves the error of a delay, from half a tap to 1/256.
constexpr int refinements = 7;

struct path {
    double delay;
    std::complex<double> gain;
    double energy; //!< that it explains
};

//! One antenna's taps, less the paths that have been found.
class residual
{
public:
    residual(gr_complex* taps, size_t length, double oversampling)
        : d_taps(taps), d_length(length), d_angle(M_PI / oversampling)
    {
    }

    //! Subtracts and returns the path that best fits near the strongest tap.
    path take_path()
    {
        const auto weaker = [](auto a, auto b) { return std::norm(a) < std::norm(b); };
        path best = fit(std::max_element(d_taps, d_taps + d_length, weaker) - d_taps);
        double step = 0.5;
        for (int round = 0; round < refinements; round++, step /= 2) {
            for (const path tried : { fit(best.delay - step), fit(best.delay + step) }) {
                best = tried.energy > best.energy ? tried : best;
            }
        }
        each_known(best.delay, [&](gr_complex& tap, double sinc) {
            tap -= gr_complex(best.gain * sinc);
        });
        return best;
    }

private:
    //! Visits the known taps, each with what a unit path of that delay puts there.
    template <typename Visitor>
    void each_known(double delay, Visitor visit)
    {
        const auto step = std::polar(1.0, d_angle);
        auto phasor = std::polar(1.0, -d_angle * delay);
        for (size_t tap = 0; tap < d_length; tap++, phasor *= step) {
            if (const double x = d_angle * (tap - delay); d_taps[tap] != gr_complex(0)) {
                visit(d_taps[tap], std::abs(x) < 1e-6 ? 1 : phasor.imag() / x);
            }
        }
    }

    //! The least-squares path at one delay.
    path fit(double delay)
    {
        std::complex<double> match = 0;
        double norm = 0;
        each_known(delay, [&](gr_complex tap, double sinc) {
            match += std::complex<double>(tap) * sinc;
            norm += sinc * sinc;
        });
        return norm > 0 ? path{ delay, match / norm, std::norm(match) / norm }
                        : path{ delay, 0, 0 };
    }

    gr_complex* d_taps;
    size_t d_length;
    double d_angle;
};

} // namespace

double delay_spread(gr_complex* taps,
                    size_t antennas,
                    size_t length,
                    double oversampling,
                    float noise_power)
{
    double strongest = 0;
    std::for_each(taps, taps + antennas * length, [&](gr_complex tap) {
        strongest = std::max<double>(strongest, std::norm(tap));
    });
    const double least = std::max(weakest_path * strongest, clear_of_noise * noise_power);

    double total_power = 0, total_scatter = 0;
    for (size_t antenna = 0; antenna < antennas && length > 0; antenna++) {
        residual rest(taps + antenna * length, length, oversampling);
        double power = 0, mean = 0;
        for (size_t count = 0; count < max_paths; count++) {
            const path next = rest.take_path();
            const double weight = next.energy / oversampling;
            if (!(weight > least)) {
                break;
            }
            // The running form of a weighted variance, which leaves one path exactly 0.
            const double lag = next.delay - mean;
            total_scatter += power * weight / (power + weight) * lag * lag;
            power += weight;
            mean += weight / power * lag;
        }
        total_power += power;
    }
    return total_power > 0 ? std::sqrt(total_scatter / total_power) : 0;
}

} // namespace gr::dcma::kernels
