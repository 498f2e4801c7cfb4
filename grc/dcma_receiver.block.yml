# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_receiver
label: DCMA Receiver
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
-   id: detector
    label: Detector
    dtype: enum
    options: [envelope, coherent]
    option_labels: [Envelope, Coherent]

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: byte
-   label: soft
    domain: stream
    dtype: float
    optional: true
-   domain: message
    id: lock
    optional: true

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= abs(code) <= 1001 if isinstance(code, int) else callable(code) or len(code) > 1 }

templates:
    imports: from gnuradio import dcma
    make: dcma.receiver(${link}, ${code}, '${modulation}', '${detector}')
    callbacks:
    - set_code(${code})

documentation: |-
    Samples in, one bit a byte out: Phaser, Threshold Detector and DOOK Decoder in one fast block. It finds timing, level, phase and the channel's paths itself, combines them, follows clock drift, and regains lock after a gap. "soft" is the value that was compared with the threshold; "lock" reports each change of lock.

    Link: the ID of a DCMA Link block.
    Code: the transmitter's code, not its negative.

    Fixed at the start: Link, Modulation, Detector.

file_format: 1
