# SPDX-License-Identifier: GPL-3.0-or-later
"""``python3 -m gnuradio.dcma`` is the ``dcma`` command."""

import sys

from .cli.main import main

if __name__ == "__main__":
    sys.exit(main())
