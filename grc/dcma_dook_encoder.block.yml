# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_dook_encoder
label: DOOK Encoder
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
    make: dcma.dook_encoder()

documentation: |-
    Differential on-off keying: outputs a 1, a pulse, wherever the data changes. The data starts from 0. Each byte carries one bit.

file_format: 1
