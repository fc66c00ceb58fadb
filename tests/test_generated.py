"""A seeded minute of generated programs. `tests/generate.py` runs more."""

import json
import signal
from collections import Counter

import pytest
from generator import assignments, code, expressions, statements
from generator.pieces import Register
from generator.programs import Program, generate
from generator.trials import BROKEN_PROMISES, FAULTS, compiled, first_fault, trial_within

SEEDS = range(100)
pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGPROF"), reason="these tests need POSIX")


@pytest.mark.parametrize("first", SEEDS[::10])
def test_generated_programs(first):
    for seed in range(first, first + 10):
        outcome = trial_within(generate(seed), 1.3)
        assert outcome.kind not in (*FAULTS, *BROKEN_PROMISES), (
            f"seed {seed}:\n{generate(seed).source}\n{outcome.detail}"
        )


def test_a_short_run_reaches_every_form():
    used = sum((generate(seed).forms for seed in range(1500)), Counter())
    kinds = (assignments.form, code.form, expressions.form, expressions.test_form, statements.form)
    assert used.keys() == {maker.__name__ for kind in kinds for maker in kind.makers}


@pytest.mark.parametrize("options", [{}, {"gates": "clifford+t"}, {"gates": "cx+u"}, {"measure": True}])
def test_a_trial_notices_any_lost_gate(options):
    def meaning(m):
        m["b"] = (m["b"] + m["a"]) % 8

    registers, source = (Register("a", 3), Register("b", 3)), "gate main(a: 3, b: 3) { b += a }"
    program = Program(source, "", registers, (), meaning, (), Counter(), options | {"clean": 2})
    document = json.loads(compiled(program).dumps())
    assert first_fault(program, document) is None
    gates = document["gates"]
    for at in (i for i, gate in enumerate(gates) if gate["op"] in ("x", "t", "h")):
        assert first_fault(program, document | {"gates": gates[:at] + gates[at + 1 :]}), gates[at]
