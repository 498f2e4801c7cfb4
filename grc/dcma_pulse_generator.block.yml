# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_pulse_generator
label: Pulse Generator
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: shape
    label: Shape
    dtype: enum
    options: [impulse, gaussian]
    option_labels: [Impulse, Gaussian]
-   id: tail
    label: Tail (s)
    dtype: real
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ tail >= 0 }

templates:
    imports: from gnuradio import dcma
    make: dcma.pulse_generator(${link}, '${shape}', ${tail})

documentation: |-
    Sends one short pulse for each input 1. An encoding and a decoding phaser turn it into a peak of 1.

    Link: the ID of a DCMA Link block.
    Shape: an impulse is flat across the band; the paper's Gaussian pulse is 2 dB down at its edges.
    Tail: silence after the last bit of a finite stream, to flush the phasers downstream.

    Fixed at the start: Link, Shape, Tail (s).

file_format: 1
