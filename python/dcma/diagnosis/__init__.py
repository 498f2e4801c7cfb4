# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what is wrong with an install.

Only the standard library may be imported here. All else is tried in a process of its own,
since a broken install can fail in any way, a crash included.
"""

from . import imports, search_paths, usb
from .finding import Finding

# Each of these needs the ones before it.
_CHAIN = {
    "python": imports.check_python,
    "numpy": imports.check_numpy,
    "gnuradio": imports.check_gnuradio,
    "compiled_module": imports.check_compiled_module,
    "libraries": imports.check_libraries,
    "flowgraph": imports.check_flowgraph,
    "module_path": search_paths.check_module_path,
}
_INDEPENDENT = {
    "python3_command": search_paths.check_python3_command,
    "companion": search_paths.check_companion,
    "optional_libraries": imports.check_optional_libraries,
    "usb_radios": usb.check_usb_radios,
}


def diagnose() -> dict[str, Finding]:
    """Every check by name. What depends on a failure is skipped, to leave just its cause."""
    findings = {}
    blocked = None
    for name, check in _CHAIN.items():
        findings[name] = blocked or check()
        if findings[name].status == "failed":
            blocked = Finding("skipped", f"mend {name} first")
    return findings | {name: check() for name, check in _INDEPENDENT.items()}
