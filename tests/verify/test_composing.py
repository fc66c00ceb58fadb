from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import compiled

import revcomp
from revcomp.circuit.gate import flip
from revcomp.circuit.gates import Gates
from revcomp.ir.expression import Const, applied, bits
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Load, Xor
from revcomp.synthesis.arithmetic import schedule
from revcomp.verify import check, composing
from revcomp.verify.composing import derived
from revcomp.verify.derivation import Call, Derivation
from revcomp.verify.miters import prove

WIDE = [
    "gate f(a: 1024, b: 1024) { b += a }",
    "gate f(c: 300, t) { flip t when all(c) }",
    "oracle f(a: 128, b: 128) -> (y) { y = a < b }",
]
HARD = "gate f(a: 24, b: 24, y: 48) { y += a * b }"


@pytest.mark.long(every=2)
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
def test_a_plan_with_a_call_lost_doubled_or_moved_is_refused(source):
    def damaged(node, change):
        if len(node.calls) > 1:
            return replace(node, calls=change(node.calls))
        return replace(node, calls=(replace(node.calls[0], callee=damaged(node.calls[0].callee, change)),))

    root = compiled(source, clean=40, effort="fast")._compiled.derivation
    assert derived(root, 1)
    for change in (lambda calls: calls[1:], lambda calls: (*calls, calls[-1]), lambda calls: calls[::-1][:-1]):
        with pytest.raises(revcomp.VerificationError):
            derived(damaged(root, change), 1)


def handing_on(part, callee, clean, dirty, layout, step=None):
    return Derivation(step or part.step, clean, dirty, calls=(Call(part, callee, np.array(layout)),))


def test_a_clean_wire_that_is_only_borrowed_is_refused():
    step = Xor(3, 1, applied(Op.EQ, bits(3), Const(7)))
    leaf = Derivation(step, 1, 0, Gates.of([flip(4, 0, 1), flip(3, 4, 2), flip(4, 0, 1)]))
    whole = PlacedStep(step, (0, 1, 2, 3))
    assert derived(handing_on(whole, leaf, 1, 0, range(5)), 1)
    with pytest.raises(revcomp.VerificationError):
        derived(handing_on(whole, leaf, 0, 1, range(5)), 1)
    with pytest.raises(revcomp.VerificationError, match="does not lie on"):
        derived(handing_on(whole, leaf, 0, 0, range(5)), 1)


def test_a_promise_is_an_obligation_at_the_call():
    """The leaf is a plain copy, which is right for its own step and for the caller's. But the caller promises less."""
    load = Load(40, 40, bits(40))
    leaf = Derivation(load, 0, 0, Gates.of(flip(40 + i, i) for i in range(40)))
    with pytest.raises(revcomp.VerificationError, match="needs a value below 1"):
        derived(handing_on(PlacedStep(load, tuple(range(80))), leaf, 0, 0, range(80), Xor(40, 40, bits(40))), 1)


def test_a_counterexample_on_one_state_in_2_to_the_32_is_not_dropped(monkeypatch):
    """A register that holds t ^ k is taken to be below the modulus, as t is."""
    monkeypatch.setattr(schedule, "mask_of", lambda wires: 0)
    with pytest.raises(revcomp.VerificationError):
        compiled("gate g(p: mod 4294967291, t: mod 4294967291, k: 32) { p += t ^ k }", clean=36)


def test_a_wrong_block_is_found_behind_one_that_is_not_proved(monkeypatch):
    root = compiled("gate f(a: 32, b: 32, t) { a += b; flip t when a == 77 }", clean=40)._compiled.derivation
    first, last = root.calls
    wrong = replace(last.callee, gates=Gates.of([]))
    monkeypatch.setattr(
        composing, "prove", lambda claim, effort: claim.step != first.part.step and prove(claim, effort)
    )
    assert not derived(root, 1)
    with pytest.raises(revcomp.VerificationError):
        derived(replace(root, calls=(first, replace(last, callee=wrong))), 1)


def test_with_no_proof_the_verdict_is_sampled_and_prove_refuses(monkeypatch, cli):
    monkeypatch.setattr(check, "_proved", lambda *arguments: False)
    Path("f.rev").write_text("gate f(x: 40, t) {\n flip t when x == 77\n flip t when x * 2 == x + x + 1\n}")
    result = cli("compile", "f.rev", "-o", "f.json")
    assert "verified  sampled" in result.stderr and "f.rev:3 never acted" in result.stderr
    assert cli("compile", "f.rev", "--prove").exit_code == cli("verify", "f.rev", "f.json", "--prove").exit_code == 3


def test_a_quantum_gate_too_wide_for_a_sum_over_paths_is_sampled():
    assert not revcomp.mcx(5000, gates="clifford+t", clean=1).verification.proved


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("gate f(x: mod 1009, a: 12, b: 12) { x += a * 3 when a < b }", {"gates": "clifford+t", "clean": 30}),
        ("gate f(a: 600) { a += 3 ** 600 }", {}),
    ],
)
def test_the_cheapest_form_with_a_proof_is_taken(source, options):
    assert compiled(source, effort="fast", **options).verification.proved
