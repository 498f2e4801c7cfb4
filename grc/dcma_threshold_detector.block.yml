# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_threshold_detector
label: Threshold Detector
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: detector
    label: Detector
    dtype: enum
    options: [envelope, coherent]
    option_labels: [Envelope, Coherent]
-   id: threshold
    label: Threshold
    dtype: raw
    default: None
-   id: timing
    label: Reference Timing (samples)
    dtype: raw
    default: None
    hide: ${ 'part' if timing is None else 'none' }
-   id: phase
    label: Reference Phase (rad)
    dtype: raw
    default: None
    hide: ${ 'part' if phase is None else 'none' }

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
- ${ threshold is None or threshold >= 0 }
- ${ timing is None or timing >= 0 }
- ${ phase is None or abs(phase) <= 1e6 }

templates:
    imports: from gnuradio import dcma
    make: |-
        dcma.threshold_detector(${link}, '${detector}', ${threshold}, ${timing}, ${phase})
    callbacks:
    - set_threshold(${threshold})

documentation: |-
    Decides once per bit whether a decoding phaser's output holds a pulse. "soft" is the value that was compared with the threshold; "lock" reports each change of lock.

    Link: the ID of a DCMA Link block.
    Detector: the paper builds an envelope detector and analyses a coherent one.
    Threshold: in the units of the input, or None to follow the signal's level. May change while running.
    Reference Timing and Phase: None lets the detector find them. Giving the sample of the first peak, and the carrier phase, makes it a reference bound.

    Fixed at the start: Link, Detector, Reference Timing (samples), Reference Phase (rad).

file_format: 1
