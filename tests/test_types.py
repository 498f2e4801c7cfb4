# SPDX-License-Identifier: GPL-3.0-or-later
"""What an editor and help() show. scripts/lint checks the Python sources' own annotations."""

import ast
import inspect
from pathlib import Path

import pytest
from gnuradio import dcma
from gnuradio.dcma import _native
from release.surface import arguments, own_members

PACKAGE = Path(dcma.__file__).parent
CLASSES = {name: kind for name, kind in vars(_native).items() if inspect.isclass(kind)}
METHODS = [
    (name, member)
    for name, kind in CLASSES.items()
    for member in vars(kind)
    if not member.startswith("_") and callable(getattr(kind, member))
]


def stub(name):
    return ast.parse((PACKAGE / f"{name}.pyi").read_text()).body


def test_the_names_that_editors_see_are_the_public_ones():
    imports = [node for node in stub("__init__") if isinstance(node, ast.ImportFrom)]
    exported = [alias.asname for node in imports for alias in node.names]
    assert sorted(exported) == dcma.__all__
    assert (PACKAGE / "py.typed").exists()


def test_the_stub_has_each_native_method_and_its_arguments():
    """If this fails, bring python/dcma/_native.pyi up to date."""
    classes = [node for node in stub("_native") if isinstance(node, ast.ClassDef)]
    assert {node.name for node in classes} - {"_block"} == set(CLASSES)
    declared = {
        (node.name, method.name): [argument.arg for argument in method.args.args]
        for node in classes
        for method in node.body
        if isinstance(method, ast.FunctionDef) and not method.name.startswith("_")
    }
    assert declared == {
        (name, member): [key for key, _ in arguments(getattr(CLASSES[name], member))]
        for name, member in METHODS
    }


@pytest.mark.parametrize(("name", "member"), METHODS)
def test_a_native_method_has_a_docstring(name, member):
    _signature, _, text = getattr(CLASSES[name], member).__doc__.partition("\n")
    assert text.strip()


@pytest.mark.parametrize("name", dcma.__all__)
def test_a_public_name_and_its_methods_have_docstrings(name):
    item = getattr(dcma, name)
    members = (
        [getattr(item, key, None) for key in own_members(item)] if inspect.isclass(item) else []
    )
    assert all(
        inspect.getdoc(it)
        for it in [item, *members]
        if inspect.isroutine(it) or inspect.isclass(it)
    )
