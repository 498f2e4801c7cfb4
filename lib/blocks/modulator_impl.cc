// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "blocks/packed_bytes_warning.h"
#include "modem/pulse_train.h"

#include <gnuradio/dcma/pulse_generator.h>
#include <gnuradio/dcma/transmitter.h>
#include <gnuradio/io_signature.h>

namespace gr::dcma {

namespace {

//! pulse_generator and transmitter differ only in their pulse and their keying.
template <typename Interface>
class modulator_impl : public Interface
{
public:
    modulator_impl(const std::string& name,
                   const std::vector<gr_complex>& pulse,
                   double samples_per_bit,
                   double oversampling,
                   modulation keying,
                   size_t tail)
        : gr::block(name,
                    io_signature::make(1, 1, sizeof(uint8_t)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_oversampling(oversampling),
          d_train(pulse, samples_per_bit, oversampling, keying == modulation::dook, tail)
    {
        this->set_relative_rate(samples_per_bit);
        // Filling the default buffer takes less time than being woken to do it.
        this->set_min_output_buffer(0, 1 << 16);
    }

    //! Overrides transmitter's.
    void set_pulse(const std::vector<gr_complex>& pulse)
    {
        kernels::pulse_bank next(pulse, d_oversampling); // while the stream runs on
        const gr::thread::scoped_lock lock(this->d_setlock);
        d_train.set_pulse(std::move(next));
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !upstream_done(*this, 0) && d_train.backlog() == 0;
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(this->d_setlock);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        if (input_ends_after(*this, 0, 0)) {
            const int written = d_train.finish(out, space);
            return written > 0 ? written : gr::block::WORK_DONE;
        }
        const auto* bits = static_cast<const uint8_t*>(inputs[0]);
        const auto done = d_train.generate(bits, available[0], out, space);
        d_warning.check(bits, done.bits, *this->d_logger);
        this->consume(0, done.bits);
        return done.samples;
    }

private:
    const double d_oversampling;
    kernels::pulse_train d_train;
    packed_bytes_warning d_warning;
};

} // namespace

pulse_generator::sptr pulse_generator::make(const std::vector<gr_complex>& pulse,
                                            double samples_per_bit,
                                            double oversampling,
                                            size_t tail)
{
    return gnuradio::make_block_sptr<modulator_impl<pulse_generator>>(
        "pulse_generator", pulse, samples_per_bit, oversampling, modulation::ook, tail);
}

transmitter::sptr transmitter::make(const std::vector<gr_complex>& pulse,
                                    double samples_per_bit,
                                    double oversampling,
                                    modulation keying)
{
    return gnuradio::make_block_sptr<modulator_impl<transmitter>>(
        "transmitter", pulse, samples_per_bit, oversampling, keying, 0);
}

} // namespace gr::dcma
