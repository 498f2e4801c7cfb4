# SPDX-License-Identifier: GPL-3.0-or-later
# The public names, one a line. Editors read this file, and so does __init__.py.
from .blocks.chain import dook_decoder as dook_decoder
from .blocks.chain import dook_encoder as dook_encoder
from .blocks.chain import phaser as phaser
from .blocks.chain import pulse_generator as pulse_generator
from .blocks.chain import threshold_detector as threshold_detector
from .blocks.channel import los_channel as los_channel
from .blocks.error_counter import error_counter as error_counter
from .blocks.fast_path import receiver as receiver
from .blocks.fast_path import transmitter as transmitter
from .blocks.joint import joint_receiver as joint_receiver
from .blocks.multipath import multipath_channel as multipath_channel
from .blocks.packet import packet_receiver as packet_receiver
from .blocks.packet import packet_transmitter as packet_transmitter
from .io.formats.touchstone import touchstone_taps as touchstone_taps
from .io.radio.flowgraphs import tune_radio as tune_radio
from .io.room import Room as Room
from .model.channel import Channel as Channel
from .model.codes import default_codes as default_codes
from .model.custom_codes import Code as Code
from .model.link import Link as Link
from .model.taps import phaser_taps as phaser_taps

__version__: str
