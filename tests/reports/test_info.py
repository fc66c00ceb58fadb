import sympy
from helpers import PRESENT, shuffled
from sympy.combinatorics import Permutation

import revcomp


def test_facts_agree_with_sympy():
    for seed in range(10):
        facts, reference = revcomp.info(shuffled(4, seed)), Permutation(shuffled(4, seed))
        assert facts.parity == ("odd" if reference.is_odd else "even")
        assert facts.cycle_type == reference.cycle_structure


def test_kinds():
    kinds = [(facts.affine, facts.conservative) for facts in map(revcomp.info, ([0, 2, 1, 3], [1, 0], PRESENT))]
    assert kinds == [(True, True), (True, False), (False, False)]


def test_normal_forms():
    a, b, t = sympy.symbols("a b t")
    forms = revcomp.info(revcomp.parse("gate f(a, b, t) { flip t when a or b }")).normal_forms
    assert forms == {"a": a, "b": b, "t": sympy.Xor(a, b, t, a & b)}


def test_a_wide_function_is_described_without_a_table():
    facts = revcomp.info({0: 1, 1: 0}, width=80)
    assert (facts.parity, facts.cycle_type, facts.normal_forms) == ("odd", {1: 2**80 - 2, 2: 1}, None)
    assert [need.split(".")[0].split(":")[0] for need in facts.ancillas.values()] == [
        *("none", "impossible", "1 dirty", "1 dirty", "impossible", "1 dirty", "none")
    ]
