# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_transmitter
label: DCMA Transmitter
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: code
    label: Code
    dtype: raw
    default: '3'
-   id: modulation
    label: Modulation
    dtype: enum
    options: [dook, ook]
    option_labels: [DOOK, OOK]
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= abs(code) <= 1001 if isinstance(code, int) else callable(code) or len(code) > 1 }
- ${ 1e-9 <= amplitude <= 1e9 }

templates:
    imports: from gnuradio import dcma
    make: dcma.transmitter(${link}, ${code}, '${modulation}', ${amplitude})
    callbacks:
    - set_code(${code})
    - set_amplitude(${amplitude})

documentation: |-
    One bit a byte in, encoded pulses out: DOOK Encoder, Pulse Generator and Phaser in one fast block.

    Link: the ID of a DCMA Link block.
    Code: a signed number in the link's family, different for each user.
    Amplitude: the peak to which a pulse decodes.

    Fixed at the start: Link, Modulation.

file_format: 1
