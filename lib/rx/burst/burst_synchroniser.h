// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/burst/alias_resolver.h"
#include "rx/burst/preamble_search.h"

namespace gr::dcma::kernels {

//! Checks a candidate against the whole preamble, and learns the burst's parameters.
class burst_synchroniser
{
public:
    //! The format and the inputs must outlive it.
    //! \param drift_spread how far a candidate's drift may be wrong
    burst_synchroniser(const pulse_format& format,
                       const antenna_inputs& inputs,
                       const burst_settings& settings,
                       double drift_spread);

    //! The whole preamble must be in the histories. Returns whether it is one.
    bool lock(const preamble_search::candidate& found);

    //! After a lock: the state at the preamble's last bit, and where its first began.
    sync_state& state() { return d_acquisition.state(); }
    sample_time start() const { return d_start; }

private:
    bool fit_window(const preamble_search::candidate& found);
    timing_loop timing_at(const preamble_search::candidate& found, double bits) const;

    const pulse_format& d_format;
    const double d_drift_spread;
    const std::vector<uint8_t> d_preamble;
    pulse_acquisition d_acquisition;
    alias_resolver d_aliases;
    sample_time d_start;
};

} // namespace gr::dcma::kernels
