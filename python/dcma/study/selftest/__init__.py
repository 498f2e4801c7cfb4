# SPDX-License-Identifier: GPL-3.0-or-later
"""Tests a radio whose transmitter is cabled to its own receiver."""
