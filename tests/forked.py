# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the dcma command in a fork of a server that has loaded the slow libraries already.

Each command still has a process of its own, and imports gr-dcma afresh. UHD starts a thread as
it loads, so the server leaves it out.
"""

import multiprocessing
import os
import runpy
import sys
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory
from unittest.mock import patch

LIBRARIES = [
    *("gnuradio.gr", "gnuradio.blocks", "numpy", "tqdm", "sigmf", "skrf", "matplotlib.figure"),
    *("scipy.optimize", "scipy.signal", "scipy.stats", __name__),
]
# The command sets these before it loads GNU Radio, which the server does for it.
LOGGING = {"GR_CONF_LOG_LOG_FILE": "stderr", "GR_CONF_LOG_LOG_LEVEL": "error"}

context = multiprocessing.get_context("forkserver")
context.set_forkserver_preload(LIBRARIES)


def run(words, cwd=None):
    with TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        arguments = (words, Path(cwd or ".").absolute(), dict(os.environ), outputs)
        process = context.Process(target=become_dcma, args=arguments)
        with patch.dict(os.environ, LOGGING):
            process.start()
        try:
            process.join()
        finally:
            process.kill()
        return CompletedProcess(words, process.exitcode, *map(Path.read_text, outputs))


def become_dcma(words, cwd, environment, outputs):
    for descriptor, path in enumerate(outputs, 1):
        with path.open("w") as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["dcma", *words]
    runpy.run_module("gnuradio.dcma", run_name="__main__")
