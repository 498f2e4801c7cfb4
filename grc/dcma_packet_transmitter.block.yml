# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_packet_transmitter
label: DCMA Packet Transmitter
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
-   id: fec
    label: Error Correction
    dtype: enum
    options: ['True', 'False']
    option_labels: ['On', 'Off']
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '1'
    hide: part
-   id: queue_size
    label: Queue (packets)
    dtype: int
    default: '64'
    hide: part

inputs:
-   domain: message
    id: pdus

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: refused
    optional: true

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= abs(code) <= 1001 }
- ${ 1e-9 <= amplitude <= 1e9 }
- ${ queue_size >= 1 }

templates:
    imports: from gnuradio import dcma
    make: dcma.packet_transmitter(${link}, ${code}, ${fec}, ${amplitude}, ${queue_size})

documentation: |-
    PDUs of 0 to 2,304 bytes in; bursts out, tagged tx_sob and tx_eob for a USRP Sink. No samples are sent between bursts. A message that is not a fit PDU, or that finds the queue full, is logged and passed to "refused".

    Link: the ID of a DCMA Link block.
    Code: a signed Chebyshev order, different for each user.
    Amplitude: the peak to which a pulse decodes.

file_format: 1
