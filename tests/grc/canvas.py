# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens flowgraphs in Companion, and prints where it draws each block and comment.

Usage: canvas.py FILE... GTK wants a process of its own.
"""

import json
import sys
from pathlib import Path

import gi

gi.require_versions({"Gtk": "3.0", "PangoCairo": "1.0"})

# Companion's modules import each other, and load only in this order.
# ruff: noqa: E402, I001
from gi.repository import GLib
from gnuradio import gr
from gnuradio.grc.gui.Platform import Platform
from gnuradio.grc.gui.Application import Application


def boxes(graph):
    """Left, top, right and bottom, ports included."""
    graph.update()
    found = {block.name: block.get_extents() for block in graph.blocks}
    for block in graph.blocks:
        if block.comment:
            found[f"comment on {block.name}"] = block.get_extents_comment()
    return found


def report(application):
    try:
        pages = application.main_window.get_pages()
        print(json.dumps({Path(page.file_path).stem: boxes(page.flow_graph) for page in pages}))
    finally:
        application.quit()


if __name__ == "__main__":
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    platform = Platform(
        version=gr.version(),
        version_parts=version,
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()
    companion = Application(sys.argv[1:], platform)
    GLib.idle_add(report, companion)
    companion.run()
