import pytest
from helpers import compiled
from real_checks import assert_neighbours, oracle

MEASURED = {"measure": True, "embed": "fresh", "effort": "fast", "prove": True, "clean": 90}


@pytest.mark.long(every=2)
@pytest.mark.parametrize(
    ("a", "b", "sign"), [("fixed(0", "fixed(0", 1), ("signed fixed(1", "fixed(0", -1), ("signed fixed(1",) * 2 + (1,)]
)
def test_a_product_drops_what_cannot_matter(a, b, sign):
    circuit = compiled(oracle(f"a: {a}, 24), b: {b}, 20)", "signed fixed(2, 12)", f"{sign} * a * b"), **MEASURED)
    assert_neighbours(circuit, lambda a, b: sign * a * b)
    assert "truncated product" in circuit.summary() and circuit.cost.toffoli < 24 * 20


def test_a_product_with_room_is_exact():
    circuit = compiled(
        oracle("a: signed fixed(2, 3), b: fixed(1, 4)", "signed fixed(3, 7)", "a * b + 0.25 * b[0]"), clean=30
    )
    assert circuit(a=-1.875, b=1.9375)["y"] == -1.875 * 1.9375 + 0.25
    assert "rounded" not in circuit.summary()
