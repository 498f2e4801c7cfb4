# SPDX-License-Identifier: GPL-3.0-or-later
"""Files in packets: cutting, sending, receiving and reassembly."""
