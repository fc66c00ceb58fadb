"""Plants faults in each pass, route and lowering, in the planner and in flattening. None may get through.

The lists come from the registries, so a new pass or route is covered as soon as it is registered. A rare fault is a
NOT under 30 controls, which no sample fires.
"""

import importlib
from dataclasses import replace
from functools import partial

import pytest
from helpers import compiled
from ratchet.cases import CASES, load_case, recorded

import revcomp
from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.circuit.gatesets import GATE_SETS
from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import Block, updating
from revcomp.ir.steps.updates import Xor
from revcomp.language import definitions
from revcomp.lowering import planner as wide_nots
from revcomp.lowering import prices
from revcomp.lowering.registry import LOWERINGS
from revcomp.passes import pipelines, running_sums, simplifying
from revcomp.planner import checking, forms, lowered_blocks
from revcomp.synthesis.candidates import Candidate
from revcomp.synthesis.registry import ROUTES

PATTERN = 0x2D3A91C7
RARE_NOT = flip(30, *(wire if PATTERN >> wire & 1 else ~wire for wire in range(30)))
RARE_STEP = updating(Xor, [30], applied(Op.EQ, bits(30), Const(PATTERN)))
PROGRAM = """
gate f(x: 32, a: 32, s) {
  x = (rotr(x, 7) + a) ^ 99
  if s { x += a } else { x -= a }
  a += 1000; a += 234
  x = 5 * x + 1 + a - a
  for i in range(2) { a ^= x; x += a }
  for i in range(40) { a += 3 }
}"""


def wrap(monkeypatch, package, reference, change):
    """Passes what a registered function returns through `change`."""
    module, name = reference.split(":")
    home = importlib.import_module(f"revcomp.{package}.{module}")
    original = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *arguments: change(original(*arguments), *arguments))


def is_caught(build):
    try:
        build()
    except revcomp.VerificationError:
        return True
    return False


def lose_the_last_step(block):
    return Block(block.width, block.parts[:-1])


def add_a_rare_step(block):
    return Block(block.width, (*block.parts, RARE_STEP)) if block.width > 30 else block


@pytest.mark.parametrize("fault", [lose_the_last_step, add_a_rare_step])
@pytest.mark.parametrize("target", [*pipelines.AS_WRITTEN, *pipelines.SIMPLIFIED], ids=lambda each: each.__name__)
def test_a_fault_in_a_pass(target, fault, monkeypatch):
    def faulty(step):
        after = target(step)
        return after and fault(after)

    pipeline = pipelines.AS_WRITTEN if target in pipelines.AS_WRITTEN else pipelines.SIMPLIFIED
    for home, name in ((definitions, "AS_WRITTEN"), (forms, "SIMPLIFIED")):  # So that no sound rival wins.
        monkeypatch.setattr(home, name, [faulty if each is target else each for each in pipeline])
    with pytest.raises(revcomp.VerificationError):
        compiled(PROGRAM, clean=40, effort="fast")


@pytest.mark.parametrize(
    ("home", "name", "fault", "source"),
    [
        ("in_place", "_times", lambda f: lambda x, odd, node: f(x, odd ^ odd // 5 << 31, node), "x = 5 * x + 1"),
        (
            "assignment",
            "affine_parts",
            lambda f: lambda target, signals: f(target, [*signals[1:], signals[0]]),
            "x = x ^ x >> 3",
        ),
        ("residues", "scaling", lambda f: lambda y, k, *rest: f(y, k + 1, *rest), "m = 7 * m + a"),
        ("residues", "adding", lambda f: lambda y, value, n, total, _: f(y, value, n, total, [bits(32)]), "m += x"),
        ("conditioning", "provided", lambda f: lambda condition, value: value, "m += a when x == 77"),
        ("folding", "_possible_signs", lambda f: lambda *_: frozenset([-1]), "a += 1 when x < 2 ** 32 - 1"),
        ("sums", "_multiple", lambda f: lambda factors, weight: f(factors, 1), "a += x + x + x"),
        ("parities", "parity_of_tests", lambda f: lambda tests: tests[0], "a ^= x when m == 7; a ^= x when m > 0"),
        ("linear_maps", "_eliminated", lambda f: lambda rows, *rest: f(rows[::-1], *rest), "x, a = x + a, x + 2 * a"),
    ],
)
def test_a_fault_inside_a_pass(home, name, fault, source, monkeypatch):
    module = importlib.import_module(f"revcomp.passes.{home}")
    monkeypatch.setattr(module, name, fault(getattr(module, name)))
    with pytest.raises(revcomp.VerificationError):
        compiled(f"gate f(x: 32, a: 32, m: mod 1000003) {{ {source} }}", clean=100, effort="fast")


@pytest.mark.parametrize("declared", ["n = 0", "n: 8", "n = -3"])
def test_a_rare_fault_in_a_running_sum(declared, monkeypatch):
    def faulty(code):
        return applied(Op.ADD, running_sums.as_one_expression(code), RARE_STEP.step.value)

    monkeypatch.setattr(simplifying, "as_one_expression", faulty)
    source = f"oracle f(x: 32) -> (y: 8) {{ var {declared}; for i in range(8) {{ n += 1 when x[i] }}; y = n + x[31] }}"
    with pytest.raises(revcomp.VerificationError):
        compiled(source, clean=100, effort="fast")


def without_its_last_part(offer, *_):
    """The fault makes the circuit cheaper, so that it wins."""
    if not isinstance(offer, Candidate):
        return ShortenedSearch(offer)
    if offer.calls:
        return replace(offer, calls=offer.calls[:-1])
    gates = Gates.join(offer.own)
    return replace(offer, own=(gates.slice(0, max(0, len(gates) - 1)),))


class ShortenedSearch:
    """A search is pickled, so it cannot be a lambda."""

    def __init__(self, search):
        self.search = search

    def __call__(self, stop):
        gates = self.search(stop)
        return gates and gates.slice(0, len(gates) - 1)


def cases_for(route):
    """The ratchet's cheapest cases that the route wins. One that only hands steps on is credited with none."""
    records = sorted(recorded().items(), key=lambda each: (each[0] == "workbook", each[1].cost))  # That needs an extra.
    if route.needs:
        return [case for case, result in records if route.name in result.routes and result.cost][:4]
    return [case for case in CASES if case.startswith(HANDED_ON[route.name])]


HANDED_ON = {
    "block": "preimage",
    "when": "b += a when c, on 24",
    "completion": "free rows",
    "phase": "dimacs",
    "split": "two boxes",
    "rewrite": "min(a, b), on 16",
    "cover": "table of weights",
    "tabulate": "cycles on 4",
    "there-and-back": "shallow box",
    "rule": "own rule",
    "repeat": "long loop",
    "scoped": "local sum",
    "power": "wide power",
    "bit-by-bit": "narrow addend",
    **dict.fromkeys(["code", "statement"], "sorting"),
    **dict.fromkeys(["tabulated", "multiple", "looked-up", "reduce"], "wide multiple"),
    **dict.fromkeys(["gcd-step", "half-sum", "balance"], "quotient"),
}


@pytest.mark.parametrize("route", ROUTES.values(), ids=list(ROUTES))
def test_a_fault_in_a_route(route, monkeypatch, tmp_path):
    wrap(monkeypatch, "synthesis", route.run, lambda offers, *_: map(without_its_last_part, offers))
    loaded = ((load_case(case, tmp_path), CASES[case][1]) for case in cases_for(route))
    assert any(is_caught(partial(revcomp.compile, f, **options)) for f, options in loaded)


@pytest.mark.parametrize(
    ("route", "source"),
    [
        ("arithmetic", "gate f(a: 32, b: 32) { b += a }"),
        ("comparator", "oracle f(a: 32, b: 32) -> (y) { y = a < b }"),
        ("field", "oracle f(a: 16, b: 16) -> (y: 16) { y = gfmul(a, b, 0x1002B) }"),
        ("cube", "gate f(c: 40, t) { flip t when all(c) }"),
        ("affine", "gate f(x: 32) { x = x ^ x >> 3 }"),
    ],
)
def test_a_rare_fault_in_a_route(route, source, monkeypatch):
    def with_a_rare_gate(offers, *_):
        return (replace(offer, own=(*offer.own, Gates.of([RARE_NOT]))) for offer in offers)

    wrap(monkeypatch, "synthesis", ROUTES[route].run, with_a_rare_gate)
    with pytest.raises(revcomp.VerificationError):
        compiled(source, route=route, clean=2, effort="fast")


@pytest.fixture
def fresh_templates():
    """Lowerings are remembered, so a faulty one must neither meet a sound one nor outlive its test."""
    caches = [each for home in (wide_nots, prices) for each in vars(home).values() if hasattr(each, "cache_clear")]
    for cache in caches:
        cache.cache_clear()
    yield
    for cache in caches:
        cache.cache_clear()


@pytest.mark.parametrize("lowering", LOWERINGS.values(), ids=list(LOWERINGS))
def test_a_fault_in_a_lowering(lowering, monkeypatch, fresh_templates):
    for reference in lowering.build:
        wrap(monkeypatch, "lowering", reference, lambda circuits, task: (list(each)[:-1] for each in circuits))
    builds = (partial(revcomp.mcx, 6, gates="cx+u", lowering=lowering.name, **{kind: 4}) for kind in ("clean", "dirty"))
    assert any(map(is_caught, builds))


@pytest.mark.parametrize(("name", "stage"), [(row.name, stage) for row in GATE_SETS.values() for stage in row.stages])
def test_a_fault_in_a_stage_of_a_gate_set(name, stage, monkeypatch, fresh_templates):
    wrap(monkeypatch, "lowering", stage, lambda gates, *_: gates.slice(0, len(gates) - 1))
    source = "gate f(c: 3, a, b, d) { swap a, b when c == 5; swap a, d when c == 5; swap a, d when c == 5; swap b, d }"
    with pytest.raises(revcomp.VerificationError):
        compiled(source, gates=name, clean=1, effort="fast")


LONG = "gate f(a: 32, b: 32) { for i in range(6) { a += b; b ^= rotl(a, 3) } }"


@pytest.mark.parametrize(
    "fault",
    [
        lambda node: replace(node, calls=node.calls[1:]),
        lambda node: replace(node, calls=node.calls[::-1]),
        lambda node: replace(node, calls=tuple(replace(call, part=call.part.inverted()) for call in node.calls)),
        lambda node: replace(node, step=Block(node.step.width, ()), calls=()),
        lambda node: replace(node, step=add_a_rare_step(node.step)),
    ],
    ids=["lost", "reversed", "inverted", "another function", "a rarely different function"],
)
def test_a_fault_in_the_planner(fault, monkeypatch):
    derive = lowered_blocks.LoweredBlocks.derive
    monkeypatch.setattr(lowered_blocks.LoweredBlocks, "derive", lambda *arguments: fault(derive(*arguments)))
    with pytest.raises(revcomp.VerificationError):
        compiled(LONG, effort="fast")


@pytest.mark.parametrize("rare", [False, True])
def test_a_fault_in_flattening(rare, monkeypatch):
    flatten = checking.flatten

    def faulty(module):
        gates = flatten(module)
        return Gates.join([gates, Gates.of([RARE_NOT])]) if rare else gates.slice(1, len(gates))

    monkeypatch.setattr(checking, "flatten", faulty)
    with pytest.raises(revcomp.VerificationError):
        compiled(LONG, gates="mct", effort="fast", prove=True)


def test_a_fault_in_naming_the_ancillas(monkeypatch):
    """They are declared to be borrowed, though the gates need them clean."""
    name = checking._with_ancillas

    def faulty(function, attempt):
        wires, gates = name(function, attempt)
        return tuple(replace(wire, start="any") if wire.start == "zero" else wire for wire in wires), gates

    monkeypatch.setattr(checking, "_with_ancillas", faulty)
    with pytest.raises(revcomp.VerificationError):
        compiled("gate f(a: 64, t) { flip t when a == 77; a += 1 }", clean=4, effort="fast")
