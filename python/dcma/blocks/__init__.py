# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks as Python offers them: they take a Link and design their own taps."""
