# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_link
label: DCMA Link
category: '[DCMA]'
flags: [show_id, python]

parameters:
-   id: bandwidth
    label: Bandwidth (Hz)
    dtype: real
    default: 10e6
-   id: swing
    label: Swing (s)
    dtype: real
    default: 10e-6
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: bit_period
    label: Bit Period (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if bit_period else 'part' }
-   id: family
    label: Code Family
    dtype: enum
    options: [chebyshev, random]
    option_labels: [Chebyshev, Random]

asserts:
- ${ bandwidth > 0 and 1 <= round(bandwidth * swing, 6) <= 10000 }
- ${ sample_rate == 0 or 1.25 <= round(sample_rate / bandwidth, 9) <= 100 }
- ${ bit_period == 0 or round(bit_period * bandwidth, 9) >= 2 }

value: ${ dcma.Link(bandwidth, swing, sample_rate or None, bit_period or None, family) }

templates:
    imports: from gnuradio import dcma
    var_make: |-
        self.${id} = ${id} = dcma.Link(${bandwidth}, ${swing}, (${sample_rate}) or None, (${bit_period}) or None, '${family}')

documentation: |-
    The parameters that every user of a band shares. Enter this block's ID as the Link of the other DCMA blocks.

    Bandwidth × Swing is the DSBP, from 1 to 10,000.
    Sample Rate: from 1.25 to 100 × Bandwidth; 0 means 2 × Bandwidth.
    Bit Period: need not be a whole number of samples; 0 means 2 × Swing.
    Code Family: the paper's Chebyshev curves, or random ones, which carry more users. Both ends must agree.

    For a link with the ID "link", other blocks can use link.sample_rate, link.bit_rate, link.samples_per_bit and link.dsbp.

    Fixed at the start: Bandwidth (Hz), Swing (s), Sample Rate (Hz), Bit Period (s), Code Family.

file_format: 1
