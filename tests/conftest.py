# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal
import subprocess

import pytest

pytest.register_assert_rewrite("support")

# A background job ignores SIGINT, and would pass that on to the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def screen(tmp_path_factory):
    """The environment of a process that draws on a private X server."""
    reading, writing = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(writing), "-nolisten", "tcp", "-screen", "0", "1280x900x24"],
        pass_fds=[writing],
        stderr=subprocess.DEVNULL,
    )
    os.close(writing)
    with os.fdopen(reading) as ready:
        display = int(ready.readline())
    home = str(tmp_path_factory.mktemp("home"))
    yield os.environ | {"DISPLAY": f":{display}", "QT_QPA_PLATFORM": "xcb", "HOME": home}
    server.terminate()
    server.wait()
