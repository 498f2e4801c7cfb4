// SPDX-License-Identifier: GPL-3.0-or-later
// What a plan needs of any USRP, and gr-uhd does not offer to Python. It lives in this
// module because no other part of gr-dcma links with UHD.
#include <uhd/device.hpp>
#include <uhd/types/ranges.hpp>

/*!
 * \brief Reads the property tree of a radio that the caller has open.
 *
 * UHD returns the open device for the same arguments. A figure that the radio does not
 * publish is left as it is.
 *
 * \param highest_clock Hz; only a radio that can change its master clock publishes it
 * \param link_rate     bytes per second
 */
extern "C" __attribute__((visibility("default"))) void
dcma_usrp_limits(const char* args, double* highest_clock, double* link_rate) noexcept
try {
    const auto device = uhd::device::make(std::string(args), uhd::device::USRP);
    const auto mboard = device->get_tree()->subtree("/mboards/0");
    if (mboard->exists("tick_rate/range")) {
        const auto clocks = mboard->access<uhd::meta_range_t>("tick_rate/range").get();
        if (clocks.stop() > clocks.start()) {
            *highest_clock = clocks.stop();
        }
    }
    if (mboard->exists("link_max_rate")) {
        *link_rate = mboard->access<double>("link_max_rate").get();
    }
} catch (const std::exception&) {
    // The plan then makes do with the clock as it is, and UHD warns of a slow connection.
}
