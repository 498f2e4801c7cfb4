// SPDX-License-Identifier: GPL-3.0-or-later
#include "properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/dboard_eeprom.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace gr::dcma::virtual_usrp {

namespace {

using tree = uhd::property_tree::sptr;
using range = uhd::meta_range_t;
using names = std::vector<std::string>;

constexpr int max_decimation = 4096;

//! A number that is coerced to the nearest in its range, as on a real radio.
uhd::property<double>& add_number(const tree& node, const range& allowed, double initial)
{
    node->create<range>("range").set(allowed);
    return node->create<double>("value")
        .set_coercer([allowed](double value) { return allowed.clip(value, true); })
        .set(initial);
}

void add_choice(const tree& node, const names& options)
{
    node->create<names>("options").set(options);
    node->create<std::string>("value")
        .set_coercer([options](const std::string& value) {
            if (std::find(options.begin(), options.end(), value) == options.end()) {
                throw uhd::value_error("the virtual USRP has no '" + value + "'");
            }
            return value;
        })
        .set(options.front());
}

void add_lock_sensor(const tree& node, const std::string& name, const std::string& label)
{
    node->create<uhd::sensor_value_t>("sensors/" + name).set_publisher([label] {
        return uhd::sensor_value_t(label, true, "locked", "unlocked");
    });
}

void add_clocks(const tree& mboard, const std::shared_ptr<board>& radio)
{
    const double clock = radio->config.master_clock_rate;
    mboard->create<double>("tick_rate")
        .set_coercer([clock](double) { return clock; })
        .set(clock);
    mboard->create<uhd::time_spec_t>("time/now")
        .set_publisher([radio] { return radio->time(); })
        .add_coerced_subscriber([radio](const auto& time) { radio->set_time(time); });
    mboard->create<uhd::time_spec_t>("time/pps")
        .set_publisher([radio] { return radio->time_at_last_pps(); })
        .add_coerced_subscriber(
            [radio](const auto& time) { radio->set_time_at_next_pps(time); });
    mboard->create<uhd::time_spec_t>("time/cmd").set(0.0);
    add_choice(mboard->subtree("clock_source"), { "internal", "external", "gpsdo" });
    add_choice(mboard->subtree("time_source"),
               { "internal", "none", "external", "gpsdo" });
    add_lock_sensor(mboard, "ref_locked", "Ref");
}

//! The tree keeps the board, and with it rate, alive.
void add_dsp(const tree& dsp, double clock, std::atomic<double>& rate)
{
    range rates;
    for (int decimation = max_decimation; decimation > 0; decimation--) {
        rates.emplace_back(clock / decimation);
    }
    add_number(dsp->subtree("rate"), rates, clock)
        .add_coerced_subscriber([&rate](double value) { rate = value; })
        .set(1e6);
    add_number(dsp->subtree("freq"), range(-clock / 2, clock / 2), 0);
}

void add_front_end(const tree& node, double clock, const names& antennas)
{
    node->create<std::string>("name").set("Virtual");
    node->create<std::string>("connection").set("IQ");
    node->create<bool>("use_lo_offset").set(false);
    add_number(node->subtree("freq"), range(0, 100e9), 1e9);
    add_number(node->subtree("bandwidth"), range(clock, clock), clock);
    add_number(node->subtree("gains/PGA"), range(0, 90, 0.25), 0);
    add_choice(node->subtree("antenna"), antennas);
    add_lock_sensor(node, "lo_locked", "LO");
}

//! \param side "rx" or "tx"
void add_side(const tree& mboard,
              const std::string& side,
              double clock,
              std::atomic<double>& rate,
              const names& antennas)
{
    mboard->create<uhd::usrp::subdev_spec_t>(side + "_subdev_spec").set({ "A:0" });
    mboard->create<std::string>(side + "_codecs/A/name").set("Virtual");
    mboard->create<int>(side + "_codecs/A/gains"); // an empty folder
    mboard->create<uhd::usrp::dboard_eeprom_t>("dboards/A/" + side + "_eeprom").set({});
    add_dsp(mboard->subtree(side + "_dsps/0"), clock, rate);
    add_front_end(mboard->subtree("dboards/A/" + side + "_frontends/0"), clock, antennas);
}

} // namespace

uhd::property_tree::sptr make_properties(const std::shared_ptr<board>& radio)
{
    const tree root = uhd::property_tree::make();
    root->create<std::string>("/name").set("Virtual USRP");

    const tree mboard = root->subtree("/mboards/0");
    mboard->create<std::string>("name").set("Virtual USRP");
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = "virtual";
    mboard->create<uhd::usrp::mboard_eeprom_t>("eeprom").set(eeprom);

    const double clock = radio->config.master_clock_rate;
    add_clocks(mboard, radio);
    add_side(mboard, "rx", clock, radio->rx_rate, { "RX2", "TX/RX" });
    add_side(mboard, "tx", clock, radio->tx_rate, { "TX/RX" });
    return root;
}

} // namespace gr::dcma::virtual_usrp
