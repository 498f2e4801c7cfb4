# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block's YAML, through Companion's own machinery."""

import ast
import inspect
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import dcma, gr
from gnuradio.grc.core.platform import Platform
from packets import hear
from support import command, random_bits, run_chain

FOLDER = Path(__file__).parents[2] / "grc"
IDS = sorted(path.name.removesuffix(".block.yml") for path in FOLDER.glob("*.block.yml"))


@pytest.fixture(scope="module")
def platform():
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    made = Platform(version=gr.version(), version_parts=version, prefs=gr.prefs())
    made.build_library([*made.config.block_paths, str(FOLDER)])
    return made


def place(platform, block_id, **values):
    graph = platform.make_flow_graph()
    block = graph.new_block(block_id)
    for name, value in {"id": "it", **values}.items():
        block.params[name].set_value(str(value))
    graph.rewrite()
    graph.rewrite()  # the first pass brings in the imports
    block.validate()
    return block


def complaints(block):
    """What would be red, other than the ports that are not connected yet."""
    ports = list(block.ports())
    return [message for element, message in block.iter_error_messages() if element not in ports]


def instantiate(block):
    """Run the block's generated code, and then its callbacks."""
    scope = {"self": type("Top", (), {})()}
    exec(block.templates.render("imports"), scope)
    exec(
        block.templates.render("var_make") or f"self.it = {block.templates.render('make')}",
        scope,
    )
    for callback in block.get_callbacks():
        exec(callback, scope)
    return scope["self"].it


def test_every_public_block_has_a_definition():
    classes = {name: getattr(dcma, name) for name in dcma.__all__}
    blocks = [
        n
        for n, c in classes.items()
        if isinstance(c, type) and issubclass(c, gr.gr_python.basic_block)
    ]
    assert sorted(f"dcma_{name}" for name in [*blocks, "link"]) == IDS


@pytest.mark.parametrize("block_id", IDS)
def test_defaults_are_valid_and_run_with_every_choice(platform, block_id):
    default = place(platform, block_id)
    assert default.category == ["DCMA"]
    assert default.documentation[""]
    choices = [
        {name: option}
        for name, parameter in default.params.items()
        for option in parameter.options
        if option != "measured"
    ]
    for choice in [{}, *choices]:
        block = place(platform, block_id, **choice)
        assert complaints(block) == []
        made = instantiate(block)
        if block_id == "dcma_link":
            assert made == dcma.Link(**choice)
            continue
        for ports, signature in (
            (block.active_sinks, made.input_signature()),
            (block.active_sources, made.output_signature()),
        ):
            assert sum(port.domain == "stream" for port in ports) == signature.max_streams()
        named = {port.key for port in block.active_ports() if port.domain == "message"}
        assert all(
            name in f"{made.message_ports_in()} {made.message_ports_out()}" for name in named
        )


def test_a_length_tag_key_brings_the_input_of_bytes(platform):
    block = place(platform, "dcma_packet_transmitter", length_tag="packet_len")
    assert complaints(block) == []
    assert [port.dtype for port in block.active_sinks] == ["byte", "message"]
    assert instantiate(block).input_signature().min_streams() == 1


@pytest.mark.parametrize("block_id", IDS)
def test_a_parameter_has_a_callback_or_is_said_to_be_fixed(block_id):
    definition = yaml.safe_load((FOLDER / f"{block_id}.block.yml").read_text())
    callbacks = " ".join(definition["templates"].get("callbacks", []))
    line = re.search(r"^Fixed at the start: (.*)\.$", definition["documentation"], re.M)
    fixed = set(line[1].split(", ") if line else [])
    parameters = {each["label"]: each["id"] for each in definition.get("parameters", [])}
    assert fixed <= set(parameters)
    for label, name in parameters.items():
        assert label in fixed or re.search(rf"\b{name}\b", callbacks), label


@pytest.mark.parametrize("block_id", IDS)
def test_companion_offers_every_argument(platform, block_id):
    templates = place(platform, block_id).templates
    statement = ast.parse(templates.render("var_make") or templates.render("make")).body[0]
    call = statement.value
    constructor = getattr(dcma, call.func.attr).__init__
    arguments = (
        inspect.getfullargspec(constructor).args[1:] if inspect.isfunction(constructor) else []
    )
    assert arguments[len(call.args) :] == [word.arg for word in call.keywords]


def test_a_variable_changes_the_code_of_every_block(platform, tmp_path):
    """In the program that Companion generates."""
    graph = platform.make_flow_graph()
    graph.options_block.params["id"].set_value("program")
    graph.options_block.params["generate_options"].set_value("no_gui")
    coded = [i for i in IDS if {"code", "codes"} & set(place(platform, i).params)]
    settings = {"variable": {"id": "knob", "value": "3"}}
    for block_id in coded:
        settings[block_id] = {"id": block_id, "code": "knob", "codes": "[knob]"}
    for block_id, values in settings.items():
        block = graph.new_block(block_id)
        for name in values.keys() & block.params.keys():
            block.params[name].set_value(values[name])
    graph.rewrite()
    graph.rewrite()
    platform.Generator(graph, str(tmp_path)).write()
    top = runpy.run_path(str(tmp_path / "program.py"))["program"]()

    top.set_knob(-19.0)  # as a slider gives it
    link = dcma.Link()
    assert np.array_equal(top.dcma_phaser.taps(), dcma.phaser_taps(link, -19))
    bits = random_bits(200)
    assert np.array_equal(run_chain(bits, top.dcma_transmitter, top.dcma_receiver), bits)
    top.dcma_packet_transmitter.send(b"moved")
    top.dcma_packet_transmitter.finish()
    (packet,) = hear(top.dcma_packet_receiver, top.dcma_packet_transmitter)
    assert (packet.code, packet.payload) == (-19, b"moved")
    moved = run_chain(bits, dcma.transmitter(link, -19), top.dcma_joint_receiver)
    assert np.array_equal(moved[: len(bits)], bits)


def test_the_phaser_decodes_its_own_code_and_reads_a_measurement(platform, tmp_path):
    decoder = instantiate(place(platform, "dcma_phaser", role="decoder", code=5))
    assert np.array_equal(decoder.taps(), dcma.phaser_taps(dcma.Link(), -5))
    path = tmp_path / "device.s2p"
    assert command("taps", "--code", 5, "-o", path).returncode == 0
    measured = instantiate(place(platform, "dcma_phaser", role="measured", path=path))
    assert 2 * np.abs(np.convolve(measured.taps(), decoder.taps())).max() > 0.98


@pytest.mark.parametrize(
    ("block_id", "values"),
    [
        ("dcma_link", {"sample_rate": 11e6}),
        ("dcma_link", {"swing": -1}),
        ("dcma_link", {"bit_period": 5}),
        ("dcma_pulse_generator", {"tail": -1}),
        ("dcma_phaser", {"code": 0}),
        ("dcma_phaser", {"role": "measured"}),
        ("dcma_los_channel", {"receivers": 2}),
        ("dcma_los_channel", {"paths": "matrices", "gains": "[[1, 1]]"}),
        ("dcma_los_channel", {"clock_offsets_ppm": 5000}),
        ("dcma_threshold_detector", {"threshold": -1}),
        ("dcma_transmitter", {"code": 2.5}),
        ("dcma_receiver", {"link": 20e6}),
        ("dcma_packet_transmitter", {"queue_size": 0}),
        ("dcma_packet_receiver", {"max_cfo": 1e9}),
        ("dcma_joint_receiver", {"codes": "[3, 3]"}),
    ],
)
def test_a_bad_value_turns_red(platform, block_id, values):
    assert complaints(place(platform, block_id, **values))
