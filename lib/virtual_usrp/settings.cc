// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include "core/checks.h"

#include <boost/algorithm/string/join.hpp>
#include <boost/lexical_cast.hpp>

#include <set>

namespace gr::dcma::virtual_usrp {

namespace {

// UHD's buffers: 16 frames over USB, and a socket of about 2.5 MB over Ethernet.
constexpr double usb_frames = 16;
constexpr uint64_t usb_frame_samples = 2040;
constexpr uint64_t socket_samples = 625'000;

//! Reads arguments, and remembers their names so as to catch a misspelt one.
class argument_reader
{
public:
    explicit argument_reader(const uhd::device_addr_t& args) : d_args(args) {}

    std::string text(const char* name, const char* fallback = "")
    {
        d_known.insert(name);
        return d_args.get(name, fallback);
    }

    bool flag(const char* name) { return number(name, 0, 0, 1) != 0; }

    double number(const char* name, double fallback, double low, double high)
    {
        const std::string word = text(name);
        double value = fallback;
        if (d_args.has_key(name) &&
            !boost::conversion::try_lexical_convert(word, value)) {
            throw std::invalid_argument(std::string(name) + " '" + word +
                                        "' is not a plain number such as 0.5 or 1e-6");
        }
        return kernels::check_range(name, value, low, high);
    }

    void refuse_the_rest() const
    {
        for (const auto& name : d_args.keys()) {
            if (!d_known.count(name) && !is_generic(name)) {
                throw std::invalid_argument("device argument '" + name +
                                            "' is not one of " +
                                            boost::join(d_known, ", "));
            }
        }
    }

private:
    //! Whether an argument identifies a radio, to UHD or SoapySDR, or tunes its
    //! transport.
    static bool is_generic(const std::string& name)
    {
        const auto has = [&](const char* part) { return name.find(part) != name.npos; };
        return name == "type" || name == "serial" || name == "name" || name == "driver" ||
               name == "label" || name == "product" || has("recv_") || has("send_");
    }

    const uhd::device_addr_t& d_args;
    std::set<std::string> d_known;
};

std::shared_ptr<room> read_room(argument_reader& read, uint64_t seed)
{
    room::description wanted{ read.text("multipath"),
                              read.number("delay_spread", 0, 0, 1e-3),
                              read.number("doppler", 0, 0, 1e3),
                              read.flag("fading"),
                              seed };
    if (read.text("delay_spread").empty()) {
        wanted.delay_spread.reset();
    }
    if (!wanted.multipath.empty()) {
        return std::make_shared<room>(wanted);
    }
    if (wanted.delay_spread || wanted.doppler > 0 || wanted.fading) {
        throw std::invalid_argument(
            "delay_spread, doppler and fading need a room, such as multipath=tdl-a");
    }
    return nullptr;
}

} // namespace

settings::settings(const uhd::device_addr_t& args)
{
    argument_reader read(args);
    model = find_model(read.text("model"));
    master_clock_rate = read.number(
        "master_clock_rate", model.default_clock, model.clock.low, model.clock.high);
    automatic_clock = !args.has_key("master_clock_rate");
    link_rate = link_rate_of(read.text("connection", model.connection));
    const auto buffer = [&](const char* name) {
        const uint64_t frames = read.number(name, usb_frames, 1, 4096);
        return model.family == family::b2xx ? frames * usb_frame_samples : socket_samples;
    };
    rx_buffer = buffer("num_recv_frames");
    tx_buffer = buffer("num_send_frames");
    realtime = read.flag("realtime");
    if (const double db = read.number("attenuator", 0, 0, 200);
        args.has_key("attenuator")) {
        attenuator = db;
    }
    loss = read.number("loss", 0, -100, 200);
    delay = read.number("delay", 0, 0, 1e7 / master_clock_rate);
    noise = read.number("noise", 0, 0, 10);
    dc = read.number("dc", 0, -1, 1);
    cfo = read.number("cfo", 0, -master_clock_rate / 2, master_clock_rate / 2);
    ppm = read.number("ppm", 0, -1000, 1000);
    seed = read.number("seed", 0, 0, 1e15);
    room = read_room(read, seed);
    overflow = read.number("overflow", 0, 0, 1e15);
    underflow = read.number("underflow", 0, 0, 1e15);
    gap = read.number("gap", 10'000, 1, overflow ? overflow - 1 : 1e9);
    air = read.text("air");
    loop = read.flag("loop");
    analyser = read.text("analyser");
    if (!analyser.empty() && model.family == family::ideal) {
        throw std::invalid_argument(
            "the ideal radio has no spurs; give analyser a model");
    }
    read.refuse_the_rest();
}

} // namespace gr::dcma::virtual_usrp
