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
-   id: idle
    label: Between Bursts
    dtype: enum
    options: [nothing, silence]
    option_labels: [Nothing, Silence]
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }

inputs:
-   domain: stream
    dtype: byte
    hide: ${ not length_tag }
-   domain: message
    id: pdus
    optional: true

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
    make: |-
        dcma.packet_transmitter(${link}, ${code}, ${fec}, ${amplitude}, ${queue_size}, '${idle}', ${length_tag})
    callbacks:
    - set_code(${code})
    - set_amplitude(${amplitude})

documentation: |-
    Payloads of 0 to 2,304 bytes in, as PDUs, u8vectors or symbols; bursts out, tagged tx_sob and tx_eob for a USRP Sink. A message that is no fit payload, or that finds the queue full, is logged and passed to "refused".

    Link: the ID of a DCMA Link block.
    Code: a signed number in the link's family, different for each user.
    Amplitude: the peak to which a pulse decodes. It and Code change from the next burst.
    Between Bursts: Nothing suits a radio. Choose Silence, which is zeros, if a channel or an Add block joins this sender with others, since they wait for every input.
    Length Tag Key: give one, such as packet_len, for an input of bytes from Stream to Tagged Stream. Unlike a message port, it makes a fast source such as a file wait.

    Fixed at the start: Link, Error Correction, Queue (packets), Between Bursts, Length Tag Key.

file_format: 1
