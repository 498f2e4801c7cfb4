# SPDX-License-Identifier: GPL-3.0-or-later
"""Experiments: simulations, sweeps and figures."""
