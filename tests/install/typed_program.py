# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's program, for mypy to read against an installed package."""

from typing import assert_type

from gnuradio import dcma

link = dcma.Link()
assert_type(link.bit_rate, float)
assert_type(dcma.receiver(link, 3).locked(), bool)
assert_type(dcma.joint_receiver(link, dcma.default_codes(2)).locked(), list[bool])
assert_type(dcma.packet_transmitter(link, 3).send(b""), bool)
