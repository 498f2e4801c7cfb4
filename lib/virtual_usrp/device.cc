// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD module: loading it registers the device type "virtual".
#include "properties.h"
#include "streamers.h"

#include <uhd/device.hpp>
#include <uhd/utils/static.hpp>

namespace gr::dcma::virtual_usrp {

namespace {

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& args)
        : d_radio(std::make_shared<board>(args))
    {
        _type = USRP;
        _tree = make_properties(d_radio);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        fit_clock(_tree, *d_radio, args);
        return make_rx_streamer(d_radio, args);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override
    {
        return make_tx_streamer(d_radio, args);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_radio->next_report(event, timeout);
    }

private:
    const std::shared_ptr<board> d_radio;
};

// UHD hands out one device for each distinct address, so a source and a sink with the
// same arguments share a radio.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "virtual" || hint.has_key("absent")) {
        return {};
    }
    return { hint };
}

uhd::device::sptr make(const uhd::device_addr_t& args)
{
    return std::make_shared<device>(args);
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(find, make, uhd::device::USRP);
}

} // namespace gr::dcma::virtual_usrp
