# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that each layer loads, from the interpreter up to a running flowgraph."""

import platform
import re
import shlex
import sys
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from .finding import Finding
from .probe import IN_VENV, PACKAGE, SYSTEM_PYTHON, ask, ask_this_copy, gnuradio_site

GNURADIO = "from gnuradio import gr, blocks; print(gr.version())"
MAKE_VENV = f"{SYSTEM_PYTHON} -m venv --system-site-packages"
PIP = f"{shlex.quote(sys.executable)} -m pip"
REBUILD = "delete the build folder, then build (./run does) and install gr-dcma again"

LOOPBACK = """
from gnuradio import blocks, dcma, gr
link, bits = dcma.Link(), [1, 0, 1, 1, 0, 0, 1, 0] * 50
top, source, sink = gr.top_block(), blocks.vector_source_b(bits), blocks.vector_sink_b()
top.connect(source, dcma.transmitter(link, 3), dcma.receiver(link, 3), sink)
top.run()
assert bytes(bits[100:300]) in bytes(sink.data()), "the bits came back changed"
"""

# Module: what installs it, and what needs it.
OPTIONAL_FROM_APT = {
    "matplotlib": ("python3-matplotlib", "plots"),
    "pyqtgraph": ("python3-pyqtgraph", "demo --gui"),
    "uhd": ("python3-uhd", "sound"),
}
OPTIONAL_FROM_PIP = {
    "sigmf": ("sigmf", "writing SigMF"),
    "skrf": ("scikit-rf", "reading Touchstone files"),
    "distributed": ("distributed", "sweeps on a cluster"),
}


def check_python() -> Finding:
    """This interpreter is one that GNU Radio is installed for."""
    this = f"{sys.executable} ({platform.python_version()})"
    site = gnuradio_site()
    if site and _compiled(site / "gnuradio" / "gr", "gr_python"):
        return Finding("ok", this)
    if not ask(GNURADIO, SYSTEM_PYTHON, isolated=True).ok:
        return Finding(
            "failed", "GNU Radio is not installed", "sudo apt-get install gnuradio gnuradio-dev"
        )
    return Finding(
        "failed",
        f"GNU Radio is installed for {SYSTEM_PYTHON}, and {this} cannot use it",
        f"use {SYSTEM_PYTHON}, or a venv made with: {MAKE_VENV} DIR",
    )


def check_numpy() -> Finding:
    """NumPy imports, and is not one that breaks GNU Radio."""
    found = next(iter(metadata.distributions(name="numpy")), None)
    wanted = _gnuradio_numpy()
    answer = ask("import numpy; print(numpy.__version__)")
    if found and wanted and found.version != wanted and not (answer.ok and ask(GNURADIO).ok):
        force = "" if IN_VENV else " --break-system-packages"
        return Finding(
            "failed",
            f"NumPy {found.version} in {found.locate_file('')} hides the {wanted} "
            "that GNU Radio was built for",
            f"remove it with: {PIP} uninstall{force} numpy; from then on, add "
            f"numpy=={wanted} to each pip install",
        )
    if not answer.ok:
        return Finding("failed", answer.text, _restore("numpy", "python3-numpy"))
    return Finding("ok", answer.text)


def check_gnuradio() -> Finding:
    """GNU Radio imports, and is a 3.10."""
    answer = ask(GNURADIO)
    if not answer.ok:
        return Finding("failed", answer.text, _restore("gnuradio", "gnuradio"))
    if not answer.text.lstrip("v").startswith("3.10."):
        return Finding("failed", f"this is GNU Radio {answer.text}", "install GNU Radio 3.10")
    return Finding("ok", answer.text)


def check_compiled_module() -> Finding:
    """The bindings are there, and fit this Python, this GNU Radio and their own library."""
    module = _compiled(PACKAGE, "_native")
    if module is None:
        others = ", ".join(path.name for path in PACKAGE.glob("_native*.so"))
        fault = f"{others} is for another Python" if others else f"it is missing from {PACKAGE}"
        return Finding("failed", fault, REBUILD)
    answer = ask_this_copy("import gnuradio.dcma._native")
    if answer.ok:
        return Finding("ok", str(module))
    if "unknown base type" in answer.text:
        theirs = _compiled(Path(gnuradio_site() or "", "gnuradio", "gr"), "gr_python")
        return Finding(
            "failed",
            f"built with another pybind11 or compiler ({_pybind11_abi(module)}) than "
            f"GNU Radio ({_pybind11_abi(theirs)}): {answer.text}",
            "use the distribution's pybind11-dev and g++: remove any pybind11 from pip, conda "
            f"or /usr/local, unset CXX, {REBUILD}",
        )
    if "undefined symbol" in answer.text:
        return Finding(
            "failed",
            f"the bindings are out of sync with a library: {answer.text}",
            f"take any older libgnuradio-dcma off LD_LIBRARY_PATH, or {REBUILD}",
        )
    if re.search(r"libgnuradio-(?!dcma)\S+ cannot open", answer.text):
        return Finding("failed", f"built for another GNU Radio: {answer.text}", REBUILD)
    return Finding("failed", answer.text, REBUILD)


def check_libraries() -> Finding:
    """What every command needs besides NumPy."""
    for name, module in {"scipy": "scipy.signal", "tqdm": "tqdm"}.items():
        answer = ask(f"import {module}")
        if not answer.ok:
            return Finding(
                "failed", f"{name}: {answer.text}", _restore(name, f"python3-{name}")
            )
    return Finding("ok", "scipy, tqdm")


def check_flowgraph() -> Finding:
    """Bits get from a transmitter to a receiver."""
    answer = ask_this_copy(LOOPBACK)
    if not answer.ok:
        return Finding("failed", answer.text, REBUILD)
    return Finding("ok", "bits sent through a transmitter and a receiver came back")


def check_optional_libraries() -> Finding:
    """Name what is absent, and what that costs."""
    apt, pip = (
        dict(entry for module, entry in table.items() if not find_spec(module))
        for table in (OPTIONAL_FROM_APT, OPTIONAL_FROM_PIP)
    )
    if not apt and not pip:
        return Finding("ok", ", ".join(OPTIONAL_FROM_APT | OPTIONAL_FROM_PIP))
    cures = ["./run installs each when a command needs it"]
    if apt:
        cures.append(f"or: sudo apt-get install {' '.join(apt)}")
    if pip:
        numpy = _gnuradio_numpy()
        wanted = " ".join([*pip, *([f"numpy=={numpy}"] if numpy else [])])
        installer = PIP if IN_VENV else f"{MAKE_VENV} DIR && DIR/bin/pip"
        usage = "" if IN_VENV else ", and run DIR/bin/python -m gnuradio.dcma"
        cures.append(f"or: {installer} install {wanted}{usage}")
    absent = ", ".join(f"{name} (for {use})" for name, use in (apt | pip).items())
    return Finding("warning", f"not installed: {absent}", "\n".join(cures))


def _compiled(folder: Path, name: str) -> Path | None:
    """The file of an extension module, if there is one for this Python."""
    paths = (folder / (name + suffix) for suffix in EXTENSION_SUFFIXES)
    return next((path for path in paths if path.exists()), None)


def _gnuradio_numpy() -> str | None:
    """The version of the NumPy that is installed beside GNU Radio."""
    site = gnuradio_site()
    beside = metadata.distributions(name="numpy", path=[str(site)] if site else [])
    return next((numpy.version for numpy in beside), None)


def _pybind11_abi(module: Path | None) -> str:
    """The key under which a module's pybind11 looks for the classes of other modules."""
    key = re.search(rb"__pybind11_internals_(\w+)__", module.read_bytes() if module else b"")
    return key[1].decode() if key else "unknown"


def _restore(module: str, package: str) -> str:
    """The cure for a library that will not import: something hides it, or it is damaged."""
    if not ask(f"import {module}", SYSTEM_PYTHON, isolated=True).ok:
        return f"sudo apt-get install --reinstall {package}"
    found = ask(f"from importlib.util import find_spec; print(find_spec({module!r}).origin)")
    return (
        f"the system's {module} imports, so something hides it or a library of it: look at "
        f"{found.text if found.ok else 'the venv'}, PYTHONPATH and LD_LIBRARY_PATH"
    )
