# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_packet_receiver
label: DCMA Packet Receiver
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: code
    label: Code
    dtype: int
    default: '3'
-   id: max_cfo
    label: Max. Carrier Offset (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if max_cfo is None else 'none' }
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   domain: message
    id: pdus
    optional: true

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= abs(code) <= 1001 }
- ${ max_cfo is None or 0 <= max_cfo <= 50 / link.swing }
- ${ 1 <= antennas <= 8 }

templates:
    imports: from gnuradio import dcma
    make: dcma.packet_receiver(${link}, ${code}, ${max_cfo}, ${antennas})
    callbacks:
    - set_code(${code})

documentation: |-
    Samples in; a PDU out for each packet whose CRC holds, with code, snr_db, carrier_offset (Hz), sample and delay_spread (s) as metadata. It combines the channel's paths and its antennas. No gain setting matters.

    Link: the ID of a DCMA Link block.
    Code: the transmitter's code, not its negative.
    Max. Carrier Offset: how far to search; None means 0.25 / swing.
    Antennas: one input each, all on one sample clock and one local oscillator.

    Fixed at the start: Link, Max. Carrier Offset (Hz), Antennas.

file_format: 1
