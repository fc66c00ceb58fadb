import pytest
from helpers import checked, compiled

import revcomp
from revcomp.ir.model import step_of
from revcomp.planner.budgets.building import Builder
from revcomp.planner.budgets.fronts import Point, front_from
from revcomp.planner.options import make_options
from revcomp.planner.searches import Searches
from revcomp.planner.solver import OutOfWork, Solver
from revcomp.synthesis.candidates import Resources


def front_of(costs, width, work=1):
    """`costs` has a cost for each width, or None where the wires are too few."""

    def build(count, most_work=None):
        if costs[count] is None:
            raise revcomp.ImpossibleError("too few")
        return Point(None, count, (costs[count], 0), work)

    return [(point.width, point.rank[0]) for point in front_from(build(width), width, build, "normal")]


def test_a_front_keeps_what_no_narrower_circuit_beats():
    costs = [None, 30, 26, 27, 25, 20, 24, 22, 23, 19]
    assert front_of(costs, 8) == [(5, 20), (4, 25), (2, 26), (1, 30)]
    assert [front_of(costs, width)[0][1] for width in range(1, 10)] == [30, 26, 26, 25, 20, 20, 20, 20, 19]


def test_a_front_looks_among_the_wires_that_its_first_point_leaves():
    points = {9: (4, 50), 8: (4, 50), 7: (7, 30)}

    def build(count, most_work=None):
        width, cost = points.get(count, (count, 60))
        return Point(None, width, (cost, 0), 1)

    assert front_from(build(9), 9, build, "fast")[0].rank == (30, 0)


def test_a_front_ends_when_its_work_is_spent():
    assert front_of([3, 2, 1, 5], 3, work=10**9) == [(3, 5)]


@pytest.mark.parametrize(
    ("source", "budgets", "measure"),
    [
        ("oracle f(a: 6, b: 6) -> (y) { y = a * b == 3127 }", (14, 20, "any"), False),
        ("gate f(x: 17) { x += 5 }", (12, 13, 14, 15), False),
        ("oracle f(a: 40) -> (y: 6) { y = popcount(a) }", (24, 33), True),
    ],
)
def test_a_larger_budget_is_no_dearer(source, budgets, measure):
    costs = [compiled(source, clean=clean, measure=measure, effort="fast").cost.toffoli for clean in budgets]
    assert costs == sorted(costs, reverse=True)


def test_wires_that_only_mislead_a_rival_do_no_harm():
    options = {"measure": True, "minimize": "gates", "effort": "fast"}
    few, many = (compiled("gate f(x: 8, a: 8) { x -= a }", clean=n, **options).cost.gates for n in (1, 40))
    assert many <= few


def test_naming_a_metric_makes_it_no_worse():
    source = "gate f(a: 9, b: 9, c: 9) { a += b; c ^= rotl(a, 3); b += c }"
    usual = compiled(source, clean=12, effort="fast").cost
    for metric in ("toffoli_depth", "depth", "cx"):
        assert getattr(compiled(source, clean=12, effort="fast", minimize=metric).cost, metric) <= getattr(
            usual, metric
        )


def test_a_ceiling_may_pass_the_wire_limit():
    assert [revcomp.mcx(9, clean=clean, measure=True).ancillas for clean in ("any", 10**9)] == [7, 7]
    with pytest.raises(revcomp.InputError, match='or "any"'):
        revcomp.mcx(9, clean="many")


def test_a_statement_whose_operand_is_out_of_range_owes_nothing():
    source = """gate f(a: mod 12, b: 2, c: mod 12) {
      if c[-1] == b { a = a + any(b) if not b[-1] else 5 - a; a -= c } else { a += b if b[-1] else 3 } }"""

    def meaning(a, b, c):
        if c >> 3 != b:
            return (a + (b if b >> 1 else 3)) % 12, b, c
        return (a + (b != 0) - c) % 12, b, c

    checked(source, meaning, clean=40, effort="fast")


@pytest.mark.parametrize(
    ("source", "budgets"),
    [
        ("gate f(x: mod 4294967291, c) { x *= 77777777 when c }", (66, 68)),
        ("gate f(x: mod 4294967291, a: mod 4294967291) { x += 77777777 * a }", (32, 34)),
        ("oracle f(a: 32) -> (y: 16) { y = isqrt(a) }", (55, 60)),
    ],
)
def test_a_construction_that_only_just_fits_stands_aside(source, budgets):
    costs = [revcomp.count(revcomp.parse(source), clean=n, measure=True, effort="fast").toffoli for n in budgets]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize(
    ("source", "budgets"),
    [
        ("gate f(a: fixed(2, 4), y: signed fixed(4, 0)) { y += a - 0.25 }", (6, 20)),
        ("gate f(b: signed fixed(1, 6), y: signed fixed(4, 5)) { y += abs(b - 0.7) }", (3, 10, 20)),
        ("oracle f(a: fixed(0, 20)) -> (y: signed fixed(3, 3)) { y = -a * pi / 4 }", (5, 6)),
        ("gate f(a: mod 12, b, c: 3) { a += 7 if b == 0 else c // b }", (2, 3)),
        ("oracle f(a: 9, b: 8) -> (y: 3) { var t = min(9, a)\n if t > 4 { t = t * (b & 1) }\n y = t + b }", (2, 99)),
    ],
)
def test_what_serves_a_tight_budget_also_competes_on_a_wide_one(source, budgets, monkeypatch):
    monkeypatch.setattr(Builder, "front", lambda builder, step, first, share: [first])
    costs = [compiled(source, clean=clean, effort="fast").cost.toffoli for clean in budgets]
    assert costs == sorted(costs, reverse=True)


def test_a_point_is_given_up_when_its_work_is_spent():
    step = step_of(revcomp.parse("gate f(x: 8, a: 8, b: 8) { x += a * b }"))
    solver, resources = Solver(make_options(), Searches(1)), Resources(4, 0, "fast")
    with pytest.raises(OutOfWork), solver.spending(0):
        solver.solve(step, resources)
    assert solver.solve(step, resources).size
