# SPDX-License-Identifier: GPL-3.0-or-later
id: dcma_multipath_channel
label: Multipath Channel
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
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: kind
    label: Room
    dtype: enum
    options: [profile, paths, measured]
    option_labels: [3GPP Profile, Paths, File]
-   id: profile
    label: Profile
    dtype: string
    default: tdl-a
    options: [tdl-a, tdl-b, tdl-c, tdl-d, tdl-e]
    option_labels: [TDL-A, TDL-B, TDL-C, TDL-D, TDL-E]
    hide: ${ 'none' if kind == 'profile' else 'all' }
-   id: delay_spread
    label: Delay Spread (s)
    dtype: real
    default: 50e-9
    hide: ${ 'none' if kind == 'profile' else 'all' }
-   id: path_gains
    label: Path Gains
    dtype: raw
    default: '[1, 0.5j]'
    hide: ${ 'none' if kind == 'paths' else 'all' }
-   id: path_delays
    label: Path Delays (s)
    dtype: raw
    default: '[0, 300e-9]'
    hide: ${ 'none' if kind == 'paths' else 'all' }
-   id: path
    label: File
    dtype: file_open
    hide: ${ 'none' if kind == 'measured' else 'all' }
-   id: center
    label: Centre (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'measured' else 'all' }
-   id: doppler
    label: Doppler (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler else 'part' }
-   id: fading
    label: Power
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Scaled to 1, Fading left in]
    hide: part
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: gains
    label: Gains
    category: Transmitters
    dtype: raw
    default: '1'
    hide: part
-   id: delays
    label: Delays (s)
    category: Transmitters
    dtype: raw
    default: '0'
    hide: part
-   id: carrier_offsets
    label: Carrier Offsets (Hz)
    category: Transmitters
    dtype: real_vector
    default: '0'
    hide: part
-   id: clock_offsets_ppm
    label: Clock Offsets (ppm)
    category: Transmitters
    dtype: real_vector
    default: '0'
    hide: part
-   id: linewidths
    label: Linewidths (Hz)
    category: Transmitters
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
    multiplicity: ${ antennas }

asserts:
- ${ hasattr(link, 'samples_per_bit') }
- ${ 1 <= transmitters <= 1000 and 1 <= antennas <= 1000 }
- ${ kind != 'profile' or dcma.Room(profile, delay_spread) }
- ${ kind != 'paths' or dcma.Room.from_paths(path_gains, path_delays) }
- ${ kind != 'measured' or len(path) > 0 }
- ${ 0 <= doppler <= link.sample_rate / 100 }
- ${ snr_db >= -60 }
- ${ dcma.Channel(numpy.ones((antennas, transmitters)) * gains, delays).gains.shape == (antennas, transmitters) }
- ${ len(carrier_offsets) in (1, transmitters) and max(map(abs, carrier_offsets)) <= link.sample_rate / 2 }
- ${ len(clock_offsets_ppm) in (1, transmitters) and max(map(abs, clock_offsets_ppm)) <= 1000 }
- ${ len(linewidths) in (1, transmitters) and 0 <= min(linewidths) and max(linewidths) <= link.sample_rate / 100 }
- ${ seed >= 0 }

templates:
    imports: |-
        import numpy
        from gnuradio import dcma
    make: |-
        dcma.multipath_channel(${link}, dcma.Channel(numpy.ones((${antennas}, ${transmitters})) * (${gains}), ${delays}), \
        % if str(kind) == 'profile':
        dcma.Room(${profile}, ${delay_spread}, ${doppler}, ${fading})\
        % elif str(kind) == 'paths':
        dcma.Room.from_paths(${path_gains}, ${path_delays}, ${doppler}, ${fading})\
        % else:
        dcma.Room(${path}, None, ${doppler}, ${fading}, ${center})\
        % endif
        , ${snr_db}, ${seed}, ${carrier_offsets}, ${clock_offsets_ppm}, ${linewidths})
    callbacks:
    - |-
        set_room(\
        % if str(kind) == 'profile':
        dcma.Room(${profile}, ${delay_spread}, ${doppler}, ${fading})\
        % elif str(kind) == 'paths':
        dcma.Room.from_paths(${path_gains}, ${path_delays}, ${doppler}, ${fading})\
        % else:
        dcma.Room(${path}, None, ${doppler}, ${fading}, ${center})\
        % endif
        )
    - set_gains(numpy.ones((${antennas}, ${transmitters})) * (${gains}))
    - set_snr_db(${snr_db})

documentation: |-
    A room with echoes and white noise. Each transmitter gets a response of its own at each antenna. The room, the gains and the SNR may change while it runs.

    3GPP Profile: a tapped delay line of TR 38.901. TDL-D and TDL-E have a line of sight. The RMS delay spread of an office is 20 to 60 ns.
    Paths: one list for all, or arrays [antenna][transmitter][path].
    File: a Touchstone file, or an .npz file with responses h[snapshot, antenna, tone] at frequencies f. Centre is the frequency that becomes 0 Hz; with None each transmitter gets a random slice.

    Link: the ID of a DCMA Link block.
    Doppler: the greatest shift, which is speed over wavelength.
    SNR: at the decoder's output, over all the paths, for a gain of 1. float('inf') means no noise.
    Gains, Delays, Offsets, Linewidths: one value for all, or one per transmitter. A linewidth adds random-walk phase noise.

    Fixed at the start: Link, Transmitters, Antennas, Delays (s), Carrier Offsets (Hz), Clock Offsets (ppm), Linewidths (Hz), Seed.

file_format: 1
