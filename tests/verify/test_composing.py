from dataclasses import replace
from pathlib import Path

import pytest
from helpers import compiled

import revcomp
from revcomp.verify import check
from revcomp.verify.composing import derived

WIDE = [
    "gate f(a: 1024, b: 1024) { b += a }",
    "gate f(c: 1024, t) { flip t when all(c) }",
    "oracle f(a: 256, b: 256) -> (y) { y = a < b }",
]
HARD = "gate f(a: 24, b: 24, y: 48) { y += a * b }"


@pytest.mark.parametrize("gates", ["nct", "clifford+t"])
@pytest.mark.parametrize("source", WIDE)
def test_wide_circuits_are_proved_when_compiled_and_when_loaded(source, gates):
    circuit = compiled(source, gates=gates)
    assert circuit.verification.proved and not circuit.verification.exhaustive
    assert revcomp.verify(revcomp.parse(circuit.dumps(), format="json"), revcomp.parse(source), prove=True).proved


@pytest.mark.parametrize(
    "source",
    [HARD, "gate f(x: mod 60013, c) { x *= 777 when c }", "gate f(a: 32, b: 32) { a += b; b ^= rotl(a, 3); a -= b }"],
)
def test_a_plan_with_a_call_lost_doubled_or_moved_is_not_proved(source):
    def damaged(node, change):
        if len(node.calls) > 1:
            return replace(node, calls=change(node.calls))
        return replace(node, calls=(replace(node.calls[0], callee=damaged(node.calls[0].callee, change)),))

    root = compiled(source, clean=40, effort="fast")._compiled.derivation
    assert derived(root, 1)
    for change in (lambda calls: calls[1:], lambda calls: (*calls, calls[-1]), lambda calls: calls[::-1][:-1]):
        assert not derived(damaged(root, change), 1)


def test_with_no_proof_the_verdict_is_sampled_and_prove_refuses(monkeypatch, cli):
    monkeypatch.setattr(check, "_proved", lambda *arguments: False)
    Path("f.rev").write_text("gate f(x: 40, t) {\n flip t when x == 77\n flip t when x * 2 == x + x + 1\n}")
    result = cli("compile", "f.rev", "-o", "f.json")
    assert "verified  sampled" in result.stderr and "f.rev:3 never acted" in result.stderr
    assert cli("compile", "f.rev", "--prove").exit_code == cli("verify", "f.rev", "f.json", "--prove").exit_code == 3


def test_a_quantum_gate_too_wide_for_a_sum_over_paths_is_sampled():
    assert not revcomp.mcx(5000, gates="clifford+t", clean=1).verification.proved
