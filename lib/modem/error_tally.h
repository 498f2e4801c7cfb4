// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Lines received bits up with sent ones, a batch at a time, and counts errors.
 *
 * With bits as ±1, a batch of n correlates at lag l as c(l) = Σ received[k] sent[k − l].
 * The first batch takes the best lag. A later one keeps it unless another is better by
 * 9 √n: chance gives each c a deviation of √n, and the best of many lags about 4 √n.
 * So a slip is followed up to an error rate of 1/2 − 4.5 / √n, which is 0.36.
 */
class error_tally
{
public:
    /*!
     * \param window bits over which the rate is taken
     * \param max_lag bits by which the received stream may be late or early
     */
    error_tally(size_t window, size_t max_lag);

    //! The bits that the batch still needs from each stream.
    size_t sent_wanted() const;
    size_t received_wanted() const { return batch - d_received.size(); }

    //! These take the lowest bit of up to as many bytes as are wanted, and say how many.
    size_t add_sent(const uint8_t* bits, size_t count);
    size_t add_received(const uint8_t* bits, size_t count);

    /*!
     * Counts the batch, which is short only where a stream has ended, and replaces rates
     * with the error rate after each received bit. There are none once nothing is left to
     * compare.
     */
    void count(std::vector<float>& rates);

    //! Both streams begin again. The counts go on.
    void restart();

    uint64_t bits() const { return d_bits; }
    uint64_t errors() const { return d_errors; }
    int lag() const { return d_lag; }

private:
    static constexpr size_t batch = 1024;

    int match(int lag) const;
    void align();
    void record(bool error);

    const int d_max_lag;
    std::vector<int8_t> d_received;
    std::vector<int8_t> d_sent; // from max_lag before the batch; 0 where there is none
    bool d_aligned = false;
    int d_lag = 0;

    std::vector<bool> d_window; // a ring
    size_t d_recent_errors = 0;
    uint64_t d_bits = 0;
    uint64_t d_errors = 0;
};

} // namespace gr::dcma::kernels
