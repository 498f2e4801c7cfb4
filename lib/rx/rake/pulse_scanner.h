// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/downmixer.h"
#include "dsp/overlap_save.h"
#include "dsp/sample_history.h"

namespace gr::dcma::kernels {

//! The matched filter that a search runs over a stretch of a history.
class pulse_scanner
{
public:
    explicit pulse_scanner(const std::vector<gr_complex>& pulse);

    //! The samples that scan() reads for count outputs.
    size_t span(size_t count) const { return count + d_settling; }

    //! The longest view that scan() takes.
    size_t run() const { return d_filtered.size(); }

    //! Removes a carrier offset, in cycles per sample, from later scans.
    void tune(double offset) { d_mixer.tune(offset); }

    /*!
     * Sets powers[i] to the power of a pulse that would begin at start + i.
     * \param amplitudes null, or where to put the complex amplitudes too
     */
    void scan(const sample_history& history,
              int64_t start,
              size_t count,
              float* powers,
              gr_complex* amplitudes = nullptr);

private:
    const size_t d_settling;
    overlap_save d_filter;
    downmixer d_mixer;
    volk::vector<gr_complex> d_filtered;
};

} // namespace gr::dcma::kernels
