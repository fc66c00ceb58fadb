from helpers import checked, random_gates, table

from revcomp.optimize.shared_controls import with_copies


def test_the_function_and_the_clean_wires_stay():
    for seed in range(30):
        gates = random_gates(7, 6, seed)
        assert table(with_copies(gates, [7, 8, 9]), 7) == table(gates, 7)


def test_a_wide_controlled_swap_is_one_layer():
    source, options = "gate f(s, a: 24, b: 24) { swap a, b when s }", {"clean": 23, "minimize": "toffoli-depth"}
    assert checked(source, lambda s, a, b: (s, b, a) if s else (s, a, b), **options).cost.toffoli_depth == 1
