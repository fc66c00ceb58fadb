import random

import pytest
from helpers import assert_registers, outputs_of

import revcomp


def test_clauses_may_span_lines(load):
    assert outputs_of(load("f.txt", "c a remark\np cnf 3 2\n1\n 3 0 2 -2 1\n0\n%\n0\n"), 3) == [0, 1, 0, 1, 1, 1, 1, 1]


@pytest.mark.parametrize("budget", [{}, {"clean": 5}, {"clean": 70}, {"clean": 70, "measure": True}])
def test_a_wide_formula_with_a_planted_answer(budget, load):
    rng, answer = random.Random(0), 0x2B5A7C3
    clauses = [[(v + 1) * rng.choice((1, -1)) for v in rng.sample(range(26), 3)] for _ in range(36)]

    def holds(clause, x):
        return any((x >> abs(v) - 1 & 1) == (v > 0) for v in clause)

    clauses = [clause for clause in clauses if holds(clause, answer)]
    text = f"p cnf 26 {len(clauses)}\n" + "".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses)
    circuit, cases = (
        revcomp.compile(load("f.cnf", text), effort="fast", **budget),
        [(answer ^ 1 << i >> 1, 0) for i in range(27)],
    )
    assert_registers(circuit, lambda x, y: (x, all(holds(clause, x) for clause in clauses)), cases)
    assert circuit.verification.proved and (budget or circuit.ancillas <= 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [("p cnf 2 2\n1 2 0\n", "promises 2 clauses"), ("p cnf 2 1\n1 3 0\n", "no literal"), ("1 2 0", "no line")],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.cnf", text)


def test_xor_clauses_and_a_last_clause_without_its_zero(load):
    wanted = [int(x.bit_count() % 2 == 0 and x & 3 > 0) for x in range(8)]
    for text in ("x1 -2 3 0\n1 2", "x 1 2 -3 0 x1 1 2 2 -3 3 0\n2 1 0"):
        assert outputs_of(load("f.cnf", f"p cnf 3 {text.count('x') + 1}\n{text}"), 3) == wanted
