# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_dook_decoder
label: DOOK Decoder
category: '[DCMA]'
flags: [python]

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

templates:
    imports: from gnuradio import dcma
    make: dcma.dook_decoder()

documentation: |-
    Recovers the data from DOOK pulses by toggling on each one, starting from 0. One wrong pulse inverts every later bit.

file_format: 1
