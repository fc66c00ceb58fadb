import pytest
from helpers import checked

import revcomp
from revcomp.circuit.gate import wire_of
from revcomp.ir.evaluate import evaluate
from revcomp.ir.model import step_of
from revcomp.support.arrays import all_inputs
from revcomp.synthesis.arithmetic.sum_comparator import as_sum, flip_unless_negative

TESTS = [
    "a + b >= c",
    "a + b < c",
    "a - b > c",
    "a + b + s <= c",
    "a + b > 9",
    "a - c < -2",
    "2 * a + b + s >= c",
    "a + b >= c ^ 5",
    "a + a[1:] >= c",
    "a - b <= a[0:2] << 1",
]


@pytest.mark.parametrize("eager", [False, True])
@pytest.mark.parametrize("test", TESTS)
def test_every_input(test, eager):
    step = step_of(revcomp.parse(f"oracle f(a: 3, b: signed 3, c: 3, s) -> (y) {{ y = {test} }}"))
    gates = flip_unless_negative(as_sum(step.value), 10, range(11, 23), eager)
    for start, holds in enumerate(evaluate(step.value, all_inputs(10)).tolist()):
        state = start
        for gate in gates:
            fires = all(state >> wire_of(control) & 1 == (control >= 0) for control in gate.controls)
            state ^= fires << gate.targets[0]
        assert state == start | holds << 10


@pytest.mark.parametrize(
    ("options", "toffolis"),
    [({"clean": 66, "measure": True}, 66), ({"clean": 40, "measure": True}, 92), ({"clean": 40}, 132)],
)
def test_each_missing_wire_costs_one_toffoli(options, toffolis):
    source = "gate f(a: 32, b: 32, c: 32, t) { flip t when a + b >= c }"
    circuit = checked(source, lambda a, b, c, t: (a, b, c, t ^ (a + b >= c)), effort="fast", **options)
    assert circuit.verification.proved and circuit.cost.toffoli <= toffolis
