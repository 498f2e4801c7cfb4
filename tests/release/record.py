# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the pins of the gnuradio.dcma that Python finds. scripts/pin-release runs this."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import dcma
from release import pins, surface

LIBRARIES = ["dcma", "blocks", "runtime", "pmt"]


def write(path, facts):
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(it)}" for key, it in facts.items())
    path.write_text(f"{{\n{lines}\n}}\n")


def check_program(source, checkout, scratch):
    """The program has to pass with the release itself before it can judge a later one."""
    library, program = checkout / "build/lib", scratch / "program"
    flags = ["pkg-config", "--cflags", "--libs", "spdlog"]
    compile_it = ["g++", "-std=c++17", source, "-o", program, f"-I{checkout / 'include'}"]
    compile_it += [f"-L{library}", f"-Wl,-rpath,{library}"]
    compile_it += [f"-lgnuradio-{name}" for name in LIBRARIES]
    subprocess.run(compile_it + subprocess.check_output(flags, text=True).split(), check=True)
    subprocess.run([program], check=True)


def record(checkout, scratch):
    release = Path(__file__).parent / dcma.__version__
    if (release / "release.json").exists():
        sys.exit(f"{dcma.__version__} is pinned already; a new release needs a new version")
    if not (release / "program.cc").exists():
        sys.exit(f"first write {release}/program.cc, which uses what is new in the headers")
    check_program(release / "program.cc", checkout, scratch)

    stored = release / "stored"
    stored.mkdir(exist_ok=True)
    (stored / "note.txt").write_bytes(pins.NOTE)
    for line in pins.STORING:
        pins.output_facts(line, stored)
    np.savez_compressed(release / "transmitted.npz", **pins.transmitted())

    flowgraphs = release / "flowgraphs"
    flowgraphs.mkdir(exist_ok=True)
    for path in *checkout.glob("apps/flowgraphs/*.grc"), checkout / "tests/grc/drive.py":
        shutil.copy(path, flowgraphs)

    write(release / "python.json", surface.python_facts())
    write(release / "flags.json", surface.flag_facts())
    write(release / "grc.json", surface.grc_facts(checkout / "grc"))
    outputs = {
        line: pins.output_facts(line, pins.copy_stored(release, scratch)) for line in pins.LINES
    }
    (release / "outputs.json").write_text(json.dumps(outputs, indent=1) + "\n")
    commit = subprocess.check_output(["git", "-C", checkout, "rev-parse", "HEAD"], text=True)
    write(release / "release.json", {"version": dcma.__version__, "commit": commit.strip()})
    print(f"pinned in {release}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(sys.argv[1]), Path(folder))
