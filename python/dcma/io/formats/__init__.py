# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that hold samples and responses."""
