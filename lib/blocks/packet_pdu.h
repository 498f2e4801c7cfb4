// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/packet.h"

#include <pmt/pmt.h>

namespace gr::dcma {

//! The PDU that a receiver publishes for a packet.
inline pmt::pmt_t to_pdu(const kernels::packet& packet, double sample_rate)
{
    auto meta = pmt::make_dict();
    const auto add = [&meta](const char* key, const pmt::pmt_t& value) {
        meta = pmt::dict_add(meta, pmt::intern(key), value);
    };
    add("code", pmt::from_long(packet.code));
    add("snr_db", pmt::from_double(packet.snr_db));
    add("carrier_offset", pmt::from_double(packet.carrier_offset * sample_rate));
    add("sample", pmt::from_uint64(packet.sample));
    add("delay_spread", pmt::from_double(packet.delay_spread / sample_rate));
    return pmt::cons(meta,
                     pmt::init_u8vector(packet.payload.size(), packet.payload.data()));
}

} // namespace gr::dcma
