import pytest
from helpers import assert_computes, compiled, conservative, shuffled

import revcomp


@pytest.mark.parametrize("gates", ["nct", "vt", "clifford+t"])
@pytest.mark.parametrize("width", [3, 4, 5, 6, 7])
@pytest.mark.parametrize("odd", [False, True])
def test_only_an_odd_permutation_of_four_wires_or_more_takes_an_ancilla(odd, width, gates):
    images = shuffled(width, odd=odd)
    circuit = revcomp.compile(images, gates=gates, effort="fast")
    assert [wire.ancilla for wire in circuit.wires[width:]] == ["dirty"] * (odd and width > 3)
    assert_computes(circuit, images)


@pytest.mark.parametrize("gates", ["nct", "vt", "clifford+t"])
def test_two_odd_statements_need_none(gates):
    circuit = compiled("gate f(x: 30) { cycles (0 7); flip x[0] when all(x[1:]) }", gates=gates)
    assert circuit.ancillas == 0
    assert [circuit(x) for x in (0, 7, 2**30 - 1, 5)] == [7, 0, 2**30 - 2, 5]


@pytest.mark.parametrize(
    ("gates", "reason"), [("nct", "odd permutation"), ("vt", "odd"), ("clifford+t", "determinant")]
)
def test_an_odd_permutation_with_no_ancilla_is_impossible(gates, reason):
    with pytest.raises(revcomp.ImpossibleError, match=f"^impossible.*{reason}.*--dirty 1$"):
        revcomp.compile(shuffled(5, odd=True), gates=gates, clean=0)


def test_a_better_kind_stands_in_and_unused_ancillas_are_left_out():
    assert [wire.ancilla for wire in revcomp.mcx(3, clean=9).wires[4:]] == ["clean"]
    assert revcomp.mcx(2, clean=9, garbage=2).ancillas == 0


def test_vt_borrows_up_to_three_wires():
    assert revcomp.compile([1, 0], gates="vt").ancillas == 2
    with pytest.raises(revcomp.ImpossibleError, match="--dirty 2"):
        revcomp.compile([1, 0], gates="vt", dirty=1)


@pytest.mark.parametrize("options", [{"gates": "mcf"}, {"gates": "fredkin"}, {"route": "conservative"}])
def test_a_function_that_changes_a_weight_is_shown_to(options):
    with pytest.raises(revcomp.ImpossibleError, match="Input x=1 has 1, but its image x=3 has 2"):
        revcomp.compile([0, 3, 2, 1], **options)


def test_fredkin_says_impossible_only_where_parity_vectors_prove_it():
    with pytest.raises(revcomp.ImpossibleError, match=r"^impossible.*--clean 1$"):
        compiled("gate f(c: 2, a, b) { swap a, b when all(c) }", gates="fredkin", dirty=5)
    with pytest.raises(revcomp.ImpossibleError, match=r"^revcomp has no construction.*--clean 1$"):
        revcomp.compile({7: 11, 11: 13, 13: 7}, width=6, gates="fredkin", dirty=5)
    assert revcomp.compile(conservative(5), gates="fredkin").ancillas == 1


def test_garbage_in_a_quantum_circuit_draws_a_warning():
    assert "entangled" in revcomp.mcx(6, gates="clifford+t", burnable=4).summary()
    assert "entangled" not in revcomp.mcx(6, gates="clifford+t", clean=4).summary()


def test_a_rival_that_would_pass_a_limit_only_drops_out():
    source = "gate f(a: 5, b[3]: 5) { swap b[2], b[1] when a[1]; swap b[1], a }"
    assert revcomp.compile(revcomp.parse(source), gates="fredkin", effort="fast", clean=2).cost.toffoli == 5
