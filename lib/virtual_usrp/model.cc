// SPDX-License-Identifier: GPL-3.0-or-later
#include "model.h"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace gr::dcma::virtual_usrp {

namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// The N210 has an SBX daughterboard, and the X310 two UBX-160.
// clang-format off
constexpr model models[] = {
    // key, name, family, clock, default clock, ratio,
    //     frequency, bandwidth, tx gain, rx gain, rx channels, connection
    { "", "Virtual USRP", family::ideal, { 1e3, 1e12 }, 200e6, { 1, 4096 },
          { 0, 100e9 }, { 1e12, 1e12 }, 90, 90, 2, "" },
    { "b200", "Virtual B200", family::b2xx, { 220e3, 61.44e6 }, 16e6, { 1, 512 },
          { 50e6, 6e9 }, { 200e3, 56e6 }, 89.75, 76, 1, "usb3" },
    { "b210", "Virtual B210", family::b2xx, { 220e3, 61.44e6 }, 16e6, { 1, 512 },
          { 50e6, 6e9 }, { 200e3, 56e6 }, 89.75, 76, 2, "usb3" },
    { "n210", "Virtual N210", family::usrp2, { 100e6, 100e6 }, 100e6, { 2, 512 },
          { 400e6, 4.4e9 }, { 40e6, 40e6 }, 31.5, 31.5, 1, "1gbe" },
    { "x310", "Virtual X310", family::rfnoc, { 184.32e6, 200e6 }, 200e6, { 1, 1020 },
          { 10e6, 6e9 }, { 160e6, 160e6 }, 31.5, 31.5, 2, "10gbe" },
};
// clang-format on

constexpr struct {
    const char* key;
    double rate;
} connections[] = { { "", unlimited },
                    { "usb2", 53'248'000 },
                    { "usb3", 500e6 },
                    { "1gbe", 1e9 / 8 },
                    { "10gbe", 10e9 / 8 } };

template <typename Table>
const auto& look_up(const Table& table, const std::string& name, const std::string& key)
{
    std::string keys;
    for (const auto& row : table) {
        if (key == row.key) {
            return row;
        }
        keys += (keys.empty() ? "" : ", ") + std::string(row.key);
    }
    throw std::invalid_argument(name + " '" + key + "' is not one of " + keys);
}

} // namespace

bool model::divides_by(int ratio) const
{
    const int step = ratio > 256 ? 4 : ratio > 128 ? 2 : 1;
    return family == family::ideal || ratio % step == 0;
}

// The greatest power of two that fits, except that UHD does not bother with 2.
double model::automatic_clock(double rate, size_t channels) const
{
    const double multiple =
        std::exp2(std::floor(std::log2(clock.high / channels / rate)));
    return multiple > 2 ? rate * multiple : rate;
}

const model& find_model(const std::string& key) { return look_up(models, "model", key); }

double link_rate_of(const std::string& connection)
{
    return look_up(connections, "connection", connection).rate;
}

} // namespace gr::dcma::virtual_usrp
