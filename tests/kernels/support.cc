// SPDX-License-Identifier: GPL-3.0-or-later
#include "support.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <new>
#include <random>

namespace {

thread_local size_t allocation_count = 0;

} // namespace

void* operator new(size_t size, const std::nothrow_t&) noexcept
{
    allocation_count++;
    return std::malloc(std::max<size_t>(size, 1));
}

void* operator new(size_t size)
{
    if (void* memory = operator new(size, std::nothrow)) {
        return memory;
    }
    throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t) noexcept
{
    std::free(memory);
}

namespace gr::dcma::testing {

samples chirp(double dsbp, double oversampling)
{
    const double margin = 24;
    const int half = std::ceil((dsbp / 2 + margin) * oversampling);
    const int tones = 4 * half;
    samples pulse;
    for (int n = -half; n <= half; n++) {
        std::complex<double> sum = 0;
        for (int tone = 0; tone < tones; tone++) {
            const double x = (2 * tone + 1.0) / tones - 1;
            sum += std::polar(1.0, M_PI * (x * n / oversampling - dsbp * x * x / 4));
        }
        const double taper =
            std::min((half + 1 - std::abs(n)) / (margin * oversampling), 1.0);
        pulse.emplace_back(sum * std::pow(std::sin(M_PI / 2 * taper), 2) / double(tones));
    }
    return pulse;
}

samples random_samples(size_t count, unsigned seed)
{
    std::mt19937 engine(seed);
    std::normal_distribution<float> normal;
    samples values(count);
    for (auto& value : values) {
        value = { normal(engine), normal(engine) };
    }
    return values;
}

std::vector<uint8_t> random_bits(size_t count, unsigned seed)
{
    std::mt19937 engine(seed);
    std::vector<uint8_t> bits(count);
    std::generate(bits.begin(), bits.end(), [&] { return engine() & 1; });
    return bits;
}

float distance(const samples& a, const samples& b)
{
    const float infinity = std::numeric_limits<float>::infinity();
    float largest = a.size() == b.size() ? 0 : infinity;
    for (size_t i = 0; i < std::min(a.size(), b.size()); i++) {
        const float difference = std::abs(a[i] - b[i]);
        largest = std::isnan(difference) ? infinity : std::max(largest, difference);
    }
    return largest;
}

size_t allocations() { return allocation_count; }

} // namespace gr::dcma::testing
