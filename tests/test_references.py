"""Registries name code in strings, so that `--help` imports little. Every such name must lead somewhere."""

import ast
import importlib
import typing

import pytest
from helpers import ROOT

import revcomp
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.formats.registry import FORMATS
from revcomp.ir.step import Step
from revcomp.ir.steps.promises import Promising
from revcomp.lowering.registry import LOWERINGS
from revcomp.support.choices import resolve
from revcomp.synthesis.registry import ROUTES


def literal_calls(name):
    """The arguments of each call of `name` in the package that has only string literals."""
    for path in sorted((ROOT / "revcomp").rglob("*.py")):
        if f"{name}(" not in (text := path.read_text("utf-8")):
            continue
        for node in ast.walk(ast.parse(text)):
            called = isinstance(node, ast.Call) and getattr(node.func, "id", None) == name
            if called and all(isinstance(argument, ast.Constant) for argument in node.args):
                yield tuple(argument.value for argument in node.args)


REFERENCES = [
    *(("formats", name) for row in FORMATS.values() for name in (row.read, row.write) if name),
    *(("lowering", name) for row in LOWERINGS.values() for name in row.build),
    *(("lowering", name) for row in GATE_SETS.values() for name in row.stages),
    *literal_calls("resolve"),
]


@pytest.mark.parametrize(("package", "reference"), sorted(set(REFERENCES)))
def test_a_reference_names_a_function(package, reference):
    assert callable(resolve(package, reference))


@pytest.mark.parametrize(("extra", "name"), sorted(set(literal_calls("integration"))))
def test_an_integration_has_the_function_asked_of_it(extra, name):
    pytest.importorskip(extra.partition("_")[0])
    assert callable(resolve("integrations", f"{extra}:{name}"))


@pytest.mark.parametrize("route", ROUTES.values(), ids=list(ROUTES))
def test_a_route_is_listed_with_the_steps_that_its_function_takes(route):
    taken = typing.get_type_hints(resolve("synthesis", route.run))["step"]
    assert {kind.__name__ for kind in typing.get_args(taken) or [taken]} == set(route.steps)


@pytest.mark.parametrize("name", revcomp.__all__)
def test_an_exported_name_is_found(name):
    assert getattr(revcomp, name).__name__ == name


def test_a_step_with_promises_says_so():
    """Otherwise `promises_of` would not find them."""
    importlib.import_module("revcomp.planner.pipeline")
    kinds = [Step]
    for kind in kinds:
        kinds += kind.__subclasses__()
    promising = [kind for kind in kinds if hasattr(kind, "promises")]
    assert len(promising) > 10
    assert all(issubclass(kind, Promising) for kind in promising)
