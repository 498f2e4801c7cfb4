# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_error_counter
label: Error Counter
category: '[DCMA]'
flags: [python]

parameters:
-   id: window
    label: Window (bits)
    dtype: int
    default: '10000'
-   id: max_lag
    label: Max. Lag (bits)
    dtype: int
    default: '500'
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: received
    domain: stream
    dtype: byte

outputs:
-   label: rate
    domain: stream
    dtype: float

asserts:
- ${ 1 <= window <= 10**9 }
- ${ 0 <= max_lag <= 10000 }

templates:
    imports: from gnuradio import dcma
    make: dcma.error_counter(${window}, ${max_lag})

documentation: |-
    Compares what a receiver gives with what its transmitter was given, one bit a byte, and outputs the bit error rate, for a QT GUI Number Sink. It finds the lag between the two itself, and follows a slip.

    Window: the latest bits, over which the rate is taken.
    Max. Lag: how late or early the received bits may be.

    Fixed at the start: Window (bits), Max. Lag (bits).

file_format: 1
