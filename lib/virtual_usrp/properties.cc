// SPDX-License-Identifier: GPL-3.0-or-later
// The tree keeps the board alive, so its callbacks may refer to the board's parts.
#include "properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include <cmath>

namespace gr::dcma::virtual_usrp {

namespace {

using tree = uhd::property_tree::sptr;
using range = uhd::meta_range_t;
using names = std::vector<std::string>;

//! A number that is coerced to the nearest in its range, as on a real radio.
uhd::property<double>& add_number(const tree& node, std::function<range()> allowed)
{
    node->create<range>("range").set_publisher(allowed);
    return node->create<double>("value").set_coercer(
        [allowed](double value) { return allowed().clip(value, true); });
}

uhd::property<double>& add_number(const tree& node, const range& allowed)
{
    return add_number(node, [allowed] { return allowed; });
}

auto store_in(std::atomic<double>& place)
{
    return [&place](double value) { place = value; };
}

uhd::property<std::string>& add_choice(const tree& node, const names& options)
{
    node->create<names>("options").set(options);
    return node->create<std::string>("value")
        .set_coercer([options](const std::string& value) {
            if (std::find(options.begin(), options.end(), value) == options.end()) {
                throw uhd::value_error("the virtual USRP has no '" + value + "'");
            }
            return value;
        })
        .set(options.front());
}

void add_lock_sensor(const tree& node,
                     const std::string& name,
                     std::function<bool()> locked)
{
    node->create<uhd::sensor_value_t>("sensors/" + name).set_publisher([name, locked] {
        return uhd::sensor_value_t(name, locked(), "locked", "unlocked");
    });
}

void add_master_clock(const tree& mboard, board& radio)
{
    const auto [low, high] = radio.config.model.clock;
    const bool settable = radio.config.model.family == family::b2xx;
    const double initial = radio.clock;
    const range allowed = settable ? range(low, high) : range(initial, initial);
    mboard->create<double>("tick_rate")
        .set_coercer([allowed](double clock) { return allowed.clip(clock); })
        .add_coerced_subscriber([&radio](double clock) { radio.set_clock(clock); })
        .set(initial);
    if (settable) {
        mboard->create<range>("tick_rate/range").set(allowed);
        mboard->create<bool>("auto_tick_rate").set(radio.config.automatic_clock);
    }
}

void add_references(const tree& mboard, const std::shared_ptr<board>& radio)
{
    mboard->create<uhd::time_spec_t>("time/now")
        .set_publisher([radio] { return radio->time(); })
        .add_coerced_subscriber([radio](const auto& time) { radio->set_time(time); });
    mboard->create<uhd::time_spec_t>("time/pps")
        .set_publisher([radio] { return radio->time_at_last_pps(); })
        .add_coerced_subscriber(
            [radio](const auto& time) { radio->set_time_at_next_pps(time); });
    mboard->create<uhd::time_spec_t>("time/cmd").set(0.0);
    add_choice(mboard->subtree("time_source"),
               { "internal", "none", "external", "gpsdo" });

    const auto& source =
        add_choice(mboard->subtree("clock_source"), { "internal", "external", "gpsdo" });
    // On a B2xx the sensor is that of the PLL, which the internal reference does not use.
    const bool has_pll_only = radio->config.model.family == family::b2xx;
    add_lock_sensor(mboard, "ref_locked", [&source, has_pll_only] {
        return !has_pll_only || source.get() != "internal";
    });
}

void add_rate(const tree& mboard, const tree& dsp, board& radio, channel_state& channel)
{
    auto& rate = add_number(dsp->subtree("rate"), [&radio] { return radio.rates(); });
    rate.add_coerced_subscriber(
            [&](double value) { channel.ratio = std::round(radio.clock / value); })
        .set_publisher([&] { return radio.clock / channel.ratio; })
        .set(1e6);
    if (radio.config.model.family == family::b2xx) {
        auto& clock = mboard->access<double>("tick_rate");
        const auto& automatic = mboard->access<bool>("auto_tick_rate");
        rate.add_desired_subscriber([&](double value) {
            if (automatic.get()) {
                clock.set(radio.config.model.automatic_clock(value, 1));
            }
        });
    }
}

void add_channel(const tree& mboard, board& radio, bool receives, size_t index)
{
    const model& model = radio.config.model;
    channel_state& channel = receives ? radio.rx[index] : radio.tx;
    const std::string side = receives ? "rx" : "tx", number = std::to_string(index);

    const tree dsp = mboard->subtree(side + "_dsps/" + number);
    add_rate(mboard, dsp, radio, channel);
    add_number(dsp->subtree("freq"),
               [&radio] { return range(-radio.clock / 2, radio.clock / 2); })
        .add_coerced_subscriber(
            [&channel, receives](double f) { channel.lo_offset = receives ? f : -f; })
        .set(0);

    const tree node = mboard->subtree("dboards/A/" + side + "_frontends/" + number);
    node->create<std::string>("name").set("Virtual");
    node->create<std::string>("connection").set("IQ");
    node->create<bool>("use_lo_offset").set(false);
    add_number(node->subtree("freq"), range(model.frequency.low, model.frequency.high))
        .set(1e9);
    const range bandwidths = model.family == family::ideal
                                 ? range(radio.clock.load(), radio.clock.load())
                                 : range(model.bandwidth.low, model.bandwidth.high);
    add_number(node->subtree("bandwidth"), bandwidths)
        .add_coerced_subscriber(store_in(channel.bandwidth))
        .set(bandwidths.stop());
    add_number(node->subtree("gains/PGA"),
               range(0, receives ? model.rx_gain : model.tx_gain, 0.25))
        .add_coerced_subscriber(store_in(channel.gain))
        .set(0);
    add_choice(node->subtree("antenna"),
               receives ? names{ "RX2", "TX/RX" } : names{ "TX/RX" });
    add_lock_sensor(node, "lo_locked", [] { return true; });
}

void add_side(const tree& mboard, board& radio, bool receives)
{
    const std::string side = receives ? "rx" : "tx";
    uhd::usrp::subdev_spec_t channels;
    while (channels.size() < (receives ? radio.config.model.rx_channels : 1)) {
        add_channel(mboard, radio, receives, channels.size());
        channels.emplace_back("A", std::to_string(channels.size()));
    }
    mboard->create<uhd::usrp::subdev_spec_t>(side + "_subdev_spec").set(channels);
    mboard->create<std::string>(side + "_codecs/A/name").set("Virtual");
    mboard->create<int>(side + "_codecs/A/gains"); // an empty folder
    mboard->create<uhd::usrp::dboard_eeprom_t>("dboards/A/" + side + "_eeprom").set({});
}

} // namespace

void fit_clock(const tree& root, board& radio, const uhd::stream_args_t& args)
{
    const tree mboard = root->subtree("/mboards/0");
    if (args.channels.size() > 1 && mboard->exists("auto_tick_rate") &&
        mboard->access<bool>("auto_tick_rate").get()) {
        mboard->access<double>("tick_rate")
            .set(radio.config.model.automatic_clock(radio.tuning_of(radio.rx[0]).rate,
                                                    args.channels.size()));
    }
}

uhd::property_tree::sptr make_properties(const std::shared_ptr<board>& radio)
{
    const tree root = uhd::property_tree::make();
    root->create<std::string>("/name").set("Virtual USRP");

    const tree mboard = root->subtree("/mboards/0");
    mboard->create<std::string>("name").set(radio->config.model.name);
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = "virtual";
    mboard->create<uhd::usrp::mboard_eeprom_t>("eeprom").set(eeprom);
    // An RFNoC radio does not say what its connection carries.
    if (std::isfinite(radio->config.link_rate) &&
        radio->config.model.family != family::rfnoc) {
        mboard->create<double>("link_max_rate").set(radio->config.link_rate);
    }

    add_master_clock(mboard, *radio);
    add_references(mboard, radio);
    add_side(mboard, *radio, true);
    add_side(mboard, *radio, false);
    return root;
}

} // namespace gr::dcma::virtual_usrp
