// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/path_fit.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// The widest response has 44 independent taps.
constexpr size_t max_paths = 44;

// Added to G's diagonal: a tap that is nearly a sum of others would amplify rounding.
constexpr float ridge = 2e-4f;

// Of the first path's energy: what the pulse bank could not reproduce anyway.
constexpr float least_share = 3e-6f;

} // namespace

path_fit::path_fit(size_t taps, size_t antennas)
    : d_taps(taps),
      d_antennas(antennas),
      d_chosen(std::min(max_paths, taps)),
      d_left(antennas * taps),
      d_novelty(taps),
      d_cholesky(d_chosen.size() * taps),
      d_coordinates(d_chosen.size() * antennas)
{
}

size_t path_fit::fit(const signature& code,
                     const residual& air,
                     const gr_complex* profile,
                     float variance,
                     gr_complex* gains)
{
    std::copy_n(profile, d_left.size(), d_left.begin());
    std::fill(d_novelty.begin(), d_novelty.end(), 1 + ridge);

    // Noise passes this in about one tap of 1,000.
    float threshold = variance * (d_antennas + 2 * std::sqrt(d_antennas) + 4);
    size_t paths = 0;
    for (float explained; paths < d_chosen.size(); paths++) {
        d_chosen[paths] = best_tap(air, explained);
        if (paths == 0) {
            threshold = std::max(threshold, least_share * explained);
        } else if (!(explained > threshold)) {
            break;
        }
        add_path(code, paths);
    }

    std::fill_n(gains, d_left.size(), 0);
    for (size_t a = 0; a < d_antennas; a++, gains += d_taps) {
        for (size_t k = paths; k-- > 0;) {
            const gr_complex* row = &d_cholesky[k * d_taps];
            gr_complex rest = d_coordinates[k * d_antennas + a];
            for (size_t later = k + 1; later < paths; later++) {
                rest -= std::conj(row[d_chosen[later]]) * gains[d_chosen[later]];
            }
            gains[d_chosen[k]] = rest / row[d_chosen[k]].real();
        }
    }
    return paths;
}

size_t path_fit::best_tap(const residual& air, float& explained) const
{
    size_t best = d_taps / 2;
    explained = 0;
    for (size_t tap = 0; tap < d_taps; tap++) {
        float energy = 0;
        for (size_t a = 0; a < d_antennas; a++) {
            energy += air.weight(a) * std::norm(d_left[a * d_taps + tap]);
        }
        if (d_novelty[tap] > ridge / 2 && energy > explained * d_novelty[tap]) {
            explained = energy / d_novelty[tap];
            best = tap;
        }
    }
    return best;
}

//! One more column of the Cholesky factor, and the profile's share of it.
void path_fit::add_path(const signature& code, size_t path)
{
    const size_t chosen = d_chosen[path];
    gr_complex* column = &d_cholesky[path * d_taps];
    std::copy_n(code.gram(chosen), d_taps, column);
    column[chosen] += ridge;
    for (const auto* earlier = &d_cholesky[0]; earlier != column; earlier += d_taps) {
        const gr_complex overlap = std::conj(earlier[chosen]);
        for (size_t tap = 0; tap < d_taps; tap++) {
            column[tap] -= overlap * earlier[tap];
        }
    }
    const float scale = 1 / std::sqrt(d_novelty[chosen]);
    for (size_t tap = 0; tap < d_taps; tap++) {
        column[tap] *= scale;
        d_novelty[tap] -= std::norm(column[tap]);
    }
    for (size_t a = 0; a < d_antennas; a++) {
        gr_complex* left = &d_left[a * d_taps];
        const gr_complex share = left[chosen] * scale;
        d_coordinates[path * d_antennas + a] = share;
        for (size_t tap = 0; tap < d_taps; tap++) {
            left[tap] -= share * column[tap];
        }
    }
}

void sample_response(const gr_complex* gains,
                     size_t taps,
                     double oversampling,
                     double spacing,
                     gr_complex* response,
                     size_t length)
{
    std::fill_n(response, length, 0);
    for (size_t tap = 0; tap < taps; tap++) {
        for (size_t i = 0; i < length && gains[tap] != gr_complex(0); i++) {
            const double time =
                (i - (length - 1) / 2.0) * spacing - (tap - (taps - 1) / 2.0) / 2;
            const float angle = M_PI * time / oversampling;
            response[i] += gains[tap] * (angle == 0 ? 1 : std::sin(angle) / angle);
        }
    }
}

} // namespace gr::dcma::kernels::joint
