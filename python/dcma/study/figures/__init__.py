# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's figures and numbers, recomputed with the product's own taps and blocks."""
