# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_los_channel
label: LOS Channel
category: '[DCMA]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: dcma.Link()
-   id: transmitters
    label: Transmitters
    dtype: int
    default: '1'
    hide: part
-   id: receivers
    label: Receivers
    dtype: int
    default: '1'
    hide: part
-   id: paths
    label: Paths
    dtype: enum
    options: [random, matrices, positions]
    option_labels: [Random, Matrices, Positions]
-   id: alpha2
    label: Interferer Power
    dtype: real_vector
    default: (1, 1)
    hide: ${ 'none' if paths == 'random' else 'all' }
-   id: gains
    label: Gains
    dtype: raw
    default: '[[1]]'
    hide: ${ 'none' if paths == 'matrices' else 'all' }
-   id: delays
    label: Delays (s)
    dtype: raw
    default: '0'
    hide: ${ 'none' if paths == 'matrices' else 'all' }
-   id: tx_positions
    label: Tx Positions (m)
    dtype: raw
    default: '[(0, 0)]'
    hide: ${ 'none' if paths == 'positions' else 'all' }
-   id: rx_positions
    label: Rx Positions (m)
    dtype: raw
    default: '[(1, 0)]'
    hide: ${ 'none' if paths == 'positions' else 'all' }
-   id: tx_gain_db
    label: Tx Antennas (dBi)
    dtype: raw
    default: '0'
    hide: ${ 'part' if paths == 'positions' else 'all' }
-   id: rx_gain_db
    label: Rx Antennas (dBi)
    dtype: raw
    default: '0'
    hide: ${ 'part' if paths == 'positions' else 'all' }
-   id: carrier
    label: Carrier (Hz)
    dtype: real
    default: 10e9
    hide: ${ 'all' if paths == 'random' else 'part' }
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: carrier_offsets
    label: Carrier Offsets (Hz)
    dtype: real_vector
    default: '0'
    hide: part
-   id: clock_offsets_ppm
    label: Clock Offsets (ppm)
    dtype: real_vector
    default: '0'
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ transmitters }

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ receivers }

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= transmitters <= 1000 and 1 <= receivers <= 1000 }
- ${ paths != 'random' or receivers <= transmitters }
- ${ paths != 'random' or (len(alpha2) == 2 and 0 <= alpha2[0] <= alpha2[1]) }
- ${ paths != 'matrices' or dcma.Channel(gains, delays, carrier).gains.shape == (receivers, transmitters) }
- ${ paths != 'positions' or dcma.Channel.from_positions(tx_positions, rx_positions, carrier, tx_gain_db, rx_gain_db).gains.shape == (receivers, transmitters) }
- ${ snr_db >= -60 }
- ${ len(carrier_offsets) in (1, transmitters) and max(map(abs, carrier_offsets)) <= link.sample_rate / 2 }
- ${ len(clock_offsets_ppm) in (1, transmitters) and max(map(abs, clock_offsets_ppm)) <= 1000 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import dcma
    make: |-
        dcma.los_channel(${link}, \
        % if str(paths) == 'random':
        dcma.Channel.random(${link}, ${transmitters}, ${alpha2}, ${seed}).first_receivers(${receivers})\
        % elif str(paths) == 'positions':
        dcma.Channel.from_positions(${tx_positions}, ${rx_positions}, ${carrier}, ${tx_gain_db}, ${rx_gain_db})\
        % else:
        dcma.Channel(${gains}, ${delays}, ${carrier})\
        % endif
        , ${snr_db}, ${seed}, ${carrier_offsets}, ${clock_offsets_ppm})
    callbacks:
    - |-
        set_gains(\
        % if str(paths) == 'random':
        dcma.Channel.random(${link}, ${transmitters}, ${alpha2}, ${seed}).first_receivers(${receivers})\
        % elif str(paths) == 'positions':
        dcma.Channel.from_positions(${tx_positions}, ${rx_positions}, ${carrier}, ${tx_gain_db}, ${rx_gain_db})\
        % else:
        dcma.Channel(${gains}, ${delays}, ${carrier})\
        % endif
        .gains)
    - set_snr_db(${snr_db})

documentation: |-
    A line-of-sight channel with white noise. The SNR and the paths' gains may change while it runs. A new position changes a path's gain and phase, but not its delay.

    Random: one draw from the paper's ensemble. Wanted paths have unit gain, and the others a power between the two values of Interferer Power.
    Matrices: one row per receiver, one column per transmitter. Each delay also turns the phase of Carrier.
    Positions: free space by Friis's formula, with one row of coordinates an antenna.

    Link: the ID of a DCMA Link block.
    SNR: at the decoder's output, for each receiver's wanted path as the flowgraph starts. float('inf') means no noise.
    Offsets: one value for all, or one per transmitter.

    Fixed at the start: Link, Transmitters, Receivers, Paths, Delays (s), Carrier Offsets (Hz), Clock Offsets (ppm), Seed.

file_format: 1
