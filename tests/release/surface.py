# SPDX-License-Identifier: GPL-3.0-or-later
"""The public surface as facts: {what it is about: value}, one fact for each promise.

A later release may add facts. It may not drop or change one. An addition that would break a
released program, such as a new required argument, changes a fact about the whole.
"""

import argparse
import inspect
import re
from importlib import import_module

import yaml
from gnuradio import dcma, gr
from gnuradio.dcma.cli.main import COMMANDS

# The keys that echo a setting. Their values show the defaults that a command applies.
SETTINGS = {
    *("bandwidth", "swing", "sample_rate", "bit_period", "users", "code", "codes", "seed"),
    *("modulation", "detector", "interferers", "format", "target_ber"),
}


def python_facts():
    facts = {}
    for name in dcma.__all__:
        item = getattr(dcma, name)
        facts[name] = "public"
        if inspect.isclass(item):
            facts |= _class_facts(name, item)
        elif inspect.isfunction(item):
            facts |= _call_facts(name, item)
    return facts


def own_members(kind):
    """The public names that a class has from this module, and not from GNU Radio."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.dcma")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not name.startswith("_"))


def _class_facts(name, kind):
    facts = _call_facts(name, kind.__init__)
    for base in gr.gr_python.block, gr.gr_python.sync_block:
        if issubclass(kind, base):
            facts[f"{name} is a {base.__name__}"] = True
    for member in own_members(kind):
        value = getattr(kind, member, None)
        facts[f"{name}.{member}"] = "method" if callable(value) else "attribute"
        if callable(value):
            facts |= _call_facts(f"{name}.{member}", value)
    return facts


def _call_facts(name, function):
    listed = [pair for pair in arguments(function) if pair[0] != "self"]
    facts = {f"{name}() requires": [key for key, default in listed if default is None]}
    for place, (key, default) in enumerate(listed):
        facts[f"{name}() argument {place}"] = key if default is None else f"{key}={default}"
    return facts


def arguments(function):
    """Each argument's name and the text of its default. pybind11 has them in the docstring."""
    if inspect.isfunction(function) or inspect.ismethod(function):
        return [
            (
                f"*, {key}" if it.kind is it.KEYWORD_ONLY else key,
                None if it.default is it.empty else repr(it.default),
            )
            for key, it in inspect.signature(function).parameters.items()
        ]
    listed = re.match(r"\w+\((.*)\) -> ", function.__doc__)[1]
    parts = re.split(r", (?=\w+: )", listed)
    return [(part.split(":")[0], part.partition(" = ")[2] or None) for part in parts]


def flag_facts():
    facts = {}
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"gnuradio.dcma.cli.{command}").configure(parser)
        positions = iter(range(len(parser._actions)))
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {next(positions)}"]:
                facts |= _option_facts(f"{command} {flag}", action)
    return facts


def _option_facts(name, action):
    facts = {f"{name} takes a value": action.nargs != 0}
    if action.nargs in ("*", "+"):
        facts[f"{name} takes several"] = True
    if not action.required:
        facts[f"{name} is optional"] = True
    if action.default not in (None, argparse.SUPPRESS):
        facts[f"{name} default"] = str(action.default)
    return facts | {f"{name} {choice}": "choice" for choice in action.choices or ()}


def grc_facts(folder):
    facts = {}
    for path in sorted(folder.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        name = block["id"]
        facts[name] = "block"
        for parameter in block.get("parameters", ()):
            options = parameter.get("options", [""])
            about = f"{name} {parameter['id']}"
            facts[f"{about} default"] = str(parameter.get("default", options[0]))
            facts |= {f"{about} {option}": "choice" for option in options if option != ""}
        for side in "inputs", "outputs":
            ports = block.get(side, ())
            streams = [port for port in ports if port.get("domain") != "message"]
            for place, port in enumerate(streams):
                facts[f"{name} {side} {place}"] = port["dtype"]
            facts |= {f"{name} {side} {p['id']}": "message" for p in ports if p not in streams}
    return facts


def json_facts(value, path=""):
    """The kind of thing at each key of a document, or the value, if it is a setting."""
    if path == ".bits" or path.rpartition(".")[2] in SETTINGS and not _holds_objects(value):
        return {path: float(f"{value:.4g}") if isinstance(value, float) else value}
    if isinstance(value, dict):
        parts = [json_facts(item, f"{path}.{key}") for key, item in value.items()]
    elif isinstance(value, list):
        kind = f"list of {len(value)}" if path == ".users" else "list"
        parts = [{path: kind}, *(json_facts(item, f"{path}[]") for item in value[:1])]
    else:
        # A number is null when it is infinite or unknown.
        return {path: {str: "text", bool: "boolean"}.get(type(value), "number")}
    return {key: fact for part in parts for key, fact in part.items()}


def _holds_objects(value):
    return any(isinstance(it, dict) for it in (value if isinstance(value, list) else [value]))


def broken(pinned, today):
    """A line for each pinned fact that no longer holds."""
    return [
        f"{about}: was {fact!r}, " + (f"is {today[about]!r}" if about in today else "is gone")
        for about, fact in pinned.items()
        if about not in today or today[about] != fact
    ]
