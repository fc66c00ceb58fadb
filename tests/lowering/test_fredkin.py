import pytest
from constructions import SIZES
from helpers import assert_computes, compiled, near_all_ones


def check(k, value, **options):
    circuit = compiled(f"gate f(c: {k}, a, b) {{ swap a, b when c == {value} }}", **options)
    states = [(s ^ ~value) % (1 << k) | ab << k for s in near_all_ones(k, 2) for ab in (1, 2, 3)]
    swaps = lambda s: s ^ (s % (1 << k) == value and s >> k in (1, 2)) * (3 << k)  # noqa: E731
    assert_computes(circuit, swaps, None if k < 6 else states[:: 1 + k // 41 * 6])
    return circuit


@pytest.mark.parametrize("k", [1, 2, *SIZES])
def test_one_clean_ancilla(k):
    circuit = check(k, (1 << k) - 1, gates="fredkin")
    assert circuit.cost.gates == {1: 1, 2: 3, 3: 9, 4: 17}.get(k, 16 * k - 47)
    assert circuit.ancillas == (k > 1)


def test_more_ancillas_go_down_to_2k_minus_1():
    counts = [check(9, 511, gates="fredkin", clean=clean).cost.gates for clean in range(1, 10)]
    assert counts == [97, 83, 69, 55, 41, 27, 21, 17, 17]


@pytest.mark.parametrize("gates", ["mct", "mcf", "nct", "vt", "fredkin", "clifford+t", "cx+u"])
@pytest.mark.parametrize(("k", "value"), [(1, 0), (2, 0), (2, 1), (3, 0), (3, 5), (5, 0), (5, 6)])
def test_negative_controls_in_every_gate_set(gates, k, value):
    check(k, value, gates=gates, effort="fast")
