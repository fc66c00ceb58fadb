from helpers import assert_computes, compiled


def test_neighbours_share_their_common_controls():
    source = "gate f(a, c: 8, b, s, t) { flip s when a and all(c); flip t when all(c) and b }"
    circuit = compiled(source, clean=7)
    assert circuit.cost.toffoli == 16
    fires = lambda s: s >> 1 & 255 == 255  # noqa: E731
    assert_computes(circuit, lambda s: s ^ fires(s) * ((s & 1) << 10 | (s >> 9 & 1) << 11), range(0, 4096, 3))
