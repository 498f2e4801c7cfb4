# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the pins are, and what a user of a release ran to make them."""

import json
import shutil
from pathlib import Path

import numpy as np
from gnuradio import dcma
from release.surface import json_facts
from support import command_json, random_bits, run_chain

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/release.json"))

SMALL = "--swing 1us --sample-rate 12.5MHz"
RADIO = "--bandwidth 1MHz --swing 10us --usrp type=virtual"
NOTE = b"Kept for ever.\n"

# These make the files of stored/, which the other lines may read.
SEND = f"tx note.txt --codes 3,-5 {SMALL} -o recording.sigmf-meta"
SWEEP = "sweep --users 3,6 --snr 12 --swing 2us --max-geometries 30 --workers 1"
STORING = [SEND, f"{SWEEP} -o sweep.json", "taps --code 3 --center 2.4GHz -o phaser.s2p"]

# One line for each shape of JSON document.
FIGURES = "figures"
LINES = [
    *STORING,
    FIGURES,
    "demo",
    f"demo note.txt --users 1 {RADIO}",
    "simulate --bits 100",
    "simulate --preset paper-2x2 --bits 100 --detector joint",
    "simulate --users 2 --bits 100 --touchstone phaser.s2p --center 2.4GHz",
    "taps --touchstone phaser.s2p --center 2.4GHz",
    "plan",
    "plan --users 3 --snr 20 --target-ber 1e-3 --optimize-codes --max-order 5",
    f"tx note.txt {RADIO}",
    "rx recording.sigmf-meta -o files",
    "rx recording.sigmf-meta --code 3 --unframed -o bits",
    f"sound {RADIO} --points 11 -o channel.s2p",
    "doctor --usrp type=virtual",
]


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text())


def copy_stored(release, folder):
    return shutil.copytree(release / "stored", folder, dirs_exist_ok=True)


def output_facts(line, folder):
    return json_facts(command_json(*line.split(), cwd=folder))


def transmitted():
    """What the blocks put on the air for some bits, with every default left alone."""
    link, bits = dcma.Link(), random_bits(8)
    return {
        "transmitter": run_chain(bits, dcma.transmitter(link, 3)),
        "pulse_generator": run_chain(bits, dcma.pulse_generator(link)),
        "phaser_taps": dcma.phaser_taps(link, -7),
        "default_codes": np.array(dcma.default_codes(12)),
    }
