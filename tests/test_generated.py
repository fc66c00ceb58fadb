"""A seeded minute of generated programs. `tests/generate.py` runs more."""

import json
from collections import Counter

import pytest
from generator import assignments, expressions, statements
from generator.programs import generate
from generator.trials import FAULTS, compiled, first_fault, trial

SEEDS = range(300)


@pytest.mark.parametrize("first", SEEDS[::10])
def test_generated_programs(first):
    for seed in range(first, first + 10):
        outcome = trial(generate(seed))
        assert outcome.kind not in FAULTS, f"seed {seed}:\n{generate(seed).source}\n{outcome.detail}"


def test_those_seeds_reach_every_form():
    used = sum((generate(seed).forms for seed in SEEDS), Counter())
    kinds = (assignments.form, expressions.form, expressions.test_form, statements.form)
    assert used.keys() == {maker.__name__ for kind in kinds for maker in kind.makers}


@pytest.mark.parametrize("gates", ["nct", "clifford+t", "cx+u"])
def test_a_trial_notices_a_lost_gate(gates):
    noticed = Counter()
    for program in map(generate, range(40)):
        if sum(register.width for register in program.inputs) <= 8 and not program.options.get("measure"):
            program.options.clear()
            program.options.update(gates=gates, effort="fast", clean=40)
            if trial(program).kind == "proved" and (document := json.loads(compiled(program).dumps()))["gates"]:
                del document["gates"][-1]
                noticed[first_fault(program, document) is not None] += 1
    assert noticed[True] >= 5 and noticed[True] > 4 * noticed[False]
