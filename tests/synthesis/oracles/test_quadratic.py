import random
from itertools import combinations

import pytest
from helpers import EXAMPLES, assert_computes, compiled

import revcomp


def test_a_full_adder_takes_one_toffoli():
    assert revcomp.compile(revcomp.load(EXAMPLES / "full_adder.rev")).cost.toffoli == 1


@pytest.mark.long(every=5)
@pytest.mark.parametrize("n", [2, 3, 6, 11, 17, 40])
@pytest.mark.parametrize("gates", ["nct", "mct"])
def test_a_system_of_quadratic_equations_takes_half_a_toffoli_per_input(n, gates):
    rng = random.Random(n)
    factors = [*(f"x[{i}]" for i in range(n)), "(x[0] ^ x[1] ^ 1)", "1"]
    terms = [f"{a} & {b}" for a, b in combinations(factors, 2)]
    texts = [" ^ ".join(rng.sample(terms, len(terms) // 2)) for _ in range(3)]
    source = f"oracle f(x: {n}) -> (a, b, c) {{ a, b, c = {', '.join(texts)} }}"
    circuit = compiled(source, gates=gates, route="quadratic")

    def wanted(s):
        return s ^ sum(eval(text, {"x": [s >> i & 1 for i in range(n)]}) << n + j for j, text in enumerate(texts))

    assert_computes(circuit, wanted, [rng.getrandbits(n + 3) for _ in range(40)])
    assert circuit.cost.toffoli <= 3 * (n // 2) and not circuit.ancillas


@pytest.mark.parametrize("n", [3, 30])
def test_a_higher_degree_is_declined(n):
    with pytest.raises(revcomp.ImpossibleError, match="degree two"):
        compiled(f"oracle f(x: {n}) -> (y) {{ y = x[0] & x[1] & x[2] ^ x[-1] & x[0] }}", route="quadratic")
