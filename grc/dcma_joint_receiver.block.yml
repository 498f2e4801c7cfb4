# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_joint_receiver
label: DCMA Joint Receiver
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: codes
    label: Codes
    dtype: int_vector
    default: dcma.default_codes(2)
-   id: packets
    label: Output
    dtype: enum
    options: ['False', 'True']
    option_labels: [Bits, Packets]
-   id: modulation
    label: Modulation
    dtype: enum
    options: [dook, ook]
    option_labels: [DOOK, OOK]
    hide: ${ 'all' if packets == 'True' else 'none' }
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   domain: stream
    dtype: byte
    multiplicity: ${ len(codes) }
    hide: ${ packets == 'True' }
-   domain: message
    id: pdus
    optional: true
    hide: ${ packets == 'False' }

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 0 < len(set(codes)) == len(codes) <= 1000 }
- ${ 1 <= antennas <= 8 }
- ${ 1 <= threads <= 64 }
- ${ 0 not in codes and max(map(abs, codes)) <= 1001 }

templates:
    imports: from gnuradio import dcma
    make: dcma.joint_receiver(${link}, ${codes}, '${modulation}', ${packets}, ${antennas}, ${threads})
    callbacks:
    - set_codes(${codes})

documentation: |-
    A base station: it receives all the users in one sample stream, and cancels their interference. It finds each user's timing, carrier and impulse response itself, and copes with users who start and stop.

    Link: the ID of a DCMA Link block.
    Codes: the transmitters' codes. While running, packets take any new list, and bits one of the same length.
    Output: one stream of bits per code, zeros while that user is not acquired; or the packets of all users as PDUs, with the code in their metadata.
    Antennas: one input each, all on one sample clock and one local oscillator.
    Threads: how many share the work. The results are the same.

    Fixed at the start: Link, Output, Modulation, Antennas, Threads.

file_format: 1
