# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_phaser
label: Phaser
category: '[DCMA]'
flags: [python]

parameters:
-   id: role
    label: Role
    dtype: enum
    options: [encoder, decoder, measured, taps]
    option_labels: [Encoder, Decoder, Measured device, Given taps]
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
    hide: ${ 'all' if role == 'taps' else 'none' }
-   id: code
    label: Code
    dtype: raw
    default: '3'
    hide: ${ 'none' if role in ['encoder', 'decoder'] else 'all' }
-   id: path
    label: Touchstone File
    dtype: file_open
    default: ''
    hide: ${ 'none' if role in ['measured'] else 'all' }
-   id: center
    label: Centre (Hz)
    dtype: real
    default: 10e9
    hide: ${ 'none' if role in ['measured'] else 'all' }
-   id: taps
    label: Taps
    dtype: complex_vector
    default: '[1]'
    hide: ${ 'none' if role in ['taps'] else 'all' }
-   id: delay
    label: Tag Delay (samples)
    dtype: raw
    default: None
    hide: ${ 'part' if delay is None else 'none' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= abs(code) <= 1001 if isinstance(code, int) else callable(code) or len(code) > 1 }
- ${ role != 'measured' or (len(path) > 0 and center > 0) }
- ${ role != 'taps' or len(taps) > 0 }
- ${ delay is None or delay >= 0 }

templates:
    imports: from gnuradio import dcma
    make: |-
        dcma.phaser(\
        % if str(role) == 'measured':
        dcma.touchstone_taps(${link}, ${path}, ${center})\
        % elif str(role) == 'taps':
        ${taps}\
        % elif str(role) == 'decoder':
        dcma.phaser_taps(${link}, ${code})[::-1].conj()\
        % else:
        dcma.phaser_taps(${link}, ${code})\
        % endif
        , ${delay})
    callbacks:
    - |-
        set_taps(\
        % if str(role) == 'measured':
        dcma.touchstone_taps(${link}, ${path}, ${center})\
        % elif str(role) == 'taps':
        ${taps}\
        % elif str(role) == 'decoder':
        dcma.phaser_taps(${link}, ${code})[::-1].conj()\
        % else:
        dcma.phaser_taps(${link}, ${code})\
        % endif
        , ${delay})

documentation: |-
    A dispersive filter with exactly one output for each input. Code, file and taps may change while it runs.

    Encoder: spreads pulses with the group delay of Code, a signed number in the link's family.
    Decoder: compresses what the encoder of the same Code has spread.
    Measured device: S21 of a two-port Touchstone file around Centre, as a phaser or as a channel.
    Given taps: any FIR.

    Link: the ID of a DCMA Link block.
    Tag Delay: how far tags move; None means to the middle tap.

    Fixed at the start: Role.

file_format: 1
