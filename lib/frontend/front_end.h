// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/burst_blanker.h"
#include "frontend/dc_estimator.h"
#include "frontend/tone_exciser.h"

#include <volk/volk_alloc.hh>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Cleans one antenna's samples for a receiver.
 *
 *     y[n] = w[n] · (x[n] - DC offset - tones[n])
 *
 * NaN, infinity and absurd values become silence. The weight w is 1 except in a burst of
 * interference, where it is the usual power over the burst's. So a correlation over
 * samples of mean weight w holds w times the pulse, and w times the noise's variance.
 *
 * Output sample n belongs to input sample n, however the stream is cut. On clean air it
 * is ready within 16 / bandwidth. It waits for up to look_ahead() samples only after a
 * rise in power, such as a packet's start, and while there are tones. In use:
 *
 *     while (count > 0) {
 *         const size_t taken = front.write(in, count);
 *         in += taken, count -= taken;
 *         const auto clean = front.read();
 *     }
 *
 * A copy goes on from the same state. With several antennas, read the least that any has
 * ready(); then all take equal counts.
 */
class front_end
{
public:
    //! The largest real or imaginary part that passes. Sums of its square fit a float.
    static constexpr float largest_value = 1e16f;

    struct settings {
        double samples_per_bit;
        double oversampling;
        size_t pulse_length; //!< the longest of the wanted pulses
        //! Packets are whitened, so a lone strong pulse cannot be a wanted one.
        bool packets = false;
        size_t history = 0;      //!< how far before the last read() weights stay known
        bool scrub_only = false; //!< and so with no look-ahead
    };

    struct span {
        const gr_complex* samples;
        size_t count;
    };

    //! In cycles per sample.
    struct band {
        float low, high;
    };

    explicit front_end(const settings& settings);

    //! Returns how many samples it took: some, unless there are any to read().
    size_t write(const gr_complex* in, size_t count);

    //! The index of the next sample that read() gives.
    int64_t position() const { return d_read; }

    size_t ready() const { return d_clean - d_read; }

    //! The next clean samples, or none. They are valid until the next write().
    span read(size_t most = SIZE_MAX);

    //! At the end of a stream or a burst, lets all be read. The stream may then go on.
    void flush();

    //! Starts a new stream, at index 0.
    void reset();

    //! The most samples that write() holds back from read().
    size_t look_ahead() const { return d_look_ahead; }

    //! Of the samples that have been read, by their index in the stream.
    const weight_history& weights() const { return d_blanker.weights(); }

    //! What is being excised from the newest samples.
    std::vector<band> notches() const;

private:
    gr_complex* at(int64_t index) { return d_samples.data() + (index - d_origin); }
    void make_room();
    void remove_dc();
    void excise(bool last);
    void blank(bool last);

    bool d_scrub_only;
    dc_estimator d_dc;
    tone_exciser d_exciser;
    size_t d_block; // samples from one watch for tones to the next
    size_t d_look_ahead;
    burst_blanker d_blanker;
    volk::vector<gr_complex> d_samples;
    gr_complex d_offset;

    // Indices in the stream, in rising order. Each stage works in place.
    int64_t d_origin, d_read, d_clean, d_excised, d_written;
};

} // namespace gr::dcma::kernels
