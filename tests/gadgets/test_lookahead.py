import pytest
from helpers import checked, compiled


@pytest.mark.parametrize("n", [4, 5, 7, 13, 64])
def test_the_shallow_adder_and_comparator_are_right(n):
    options = {"clean": 3 * n, "minimize": "toffoli-depth"}
    checked(f"gate f(a: {n}, b: {n}) {{ b += a }}", lambda a, b: (a, a + b), **options)
    checked(f"oracle f(a: {n}, b: {n}) -> (y) {{ y = a < b }}", lambda a, b, y: (a, b, y ^ (a < b)), **options)


@pytest.mark.long(every=2)
@pytest.mark.parametrize("source", ["gate f(a: N, b: N) { b += a }", "oracle f(a: N, b: N) -> (y) { y = a < b }"])
@pytest.mark.parametrize(("metric", "gates", "step"), [("toffoli_depth", "nct", 8), ("t_depth", "clifford+t", 40)])
def test_the_depth_is_logarithmic(source, metric, gates, step):
    small, large = (
        getattr(compiled(source.replace("N", str(n)), clean=3 * n, minimize=metric, gates=gates).cost, metric)
        for n in (16, 64)
    )
    assert large <= small + step
