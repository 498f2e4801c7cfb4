# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error rates over the paper's random geometries."""
