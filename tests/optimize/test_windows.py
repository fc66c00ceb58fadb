from functools import partial

import pytest
from helpers import random_gates, table

from revcomp.circuit.cost import measure
from revcomp.circuit.gates import Gates
from revcomp.optimize.windows import resynthesize_windows
from revcomp.synthesis.permutations.exact import improve


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("metric", "size"), [("gates", 3), ("toffoli", 3), ("toffoli", 4)])
def test_the_metric_never_gets_worse(seed, metric, size):
    gates = Gates.of(random_gates(5, 60, seed, most_controls=2))
    result = resynthesize_windows(gates, size, partial(improve, metric))
    assert table(result, 5) == table(gates, 5)
    assert measure(result, metric) <= measure(gates, metric)


def test_a_long_window_shrinks_to_the_optimum():
    gates = Gates.of(random_gates(3, 35, 1, most_controls=2))
    assert len(resynthesize_windows(gates, 3, partial(improve, "gates"))) <= 6
