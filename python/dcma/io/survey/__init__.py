# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out what a recording holds when no packet came out of it."""
