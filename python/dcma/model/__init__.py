# SPDX-License-Identifier: GPL-3.0-or-later
"""The mathematics of DCMA, on NumPy and SciPy alone."""
