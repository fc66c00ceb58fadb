import pytest
from helpers import PRESENT, assert_computes, checked, compiled

from revcomp.synthesis.permutations import exact

S_BOX = f"gate s(x: 4) {{ perm {PRESENT} }}\n"


def test_a_gate_called_many_times_is_synthesised_once(monkeypatch):
    calls, route = [], exact.route
    monkeypatch.setattr(exact, "route", lambda *arguments: calls.append(1) or route(*arguments))
    body = "; ".join(f"{'inverse ' * (i % 2)}s(x[{4 * i}:{4 * i + 4}])" for i in range(16))
    circuit = compiled(S_BOX + f"gate f(x: 64) {{ {body} }}")
    assert (len(calls), circuit.cost.toffoli) == (1, 64)
    assert circuit(0x21) & 255 == PRESENT[1] | PRESENT.index(2) << 4


def test_a_callers_idle_wire_is_lent():
    circuit = compiled("gate odd(x: 7) { x += 1 }\ngate f(x: 7, idle) { odd(x) }")
    assert_computes(circuit, lambda s: s & 128 | (s + 1) & 127)
    assert circuit.ancillas == 0


def test_a_call_and_its_inverse_cancel():
    assert compiled(S_BOX + "gate f(x: 4) { s(x); inverse s(x) }").cost.gates == 0


@pytest.mark.parametrize("clean", [3, 100])
def test_an_index_that_takes_work_is_made_only_once(clean):
    def meaning(a, b, *cells):
        return a, b, *(cell + b * (i == a % 5) for i, cell in enumerate(cells))

    circuit = checked("gate f(a: 32, b: 8, c[5]: 8) { c[a % 5] += b }", meaning, clean=clean, effort="fast")
    assert circuit.verification.proved and circuit.cost.toffoli == 422
