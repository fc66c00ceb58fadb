from dataclasses import replace

import pytest
from helpers import compiled

import revcomp
from revcomp.circuit.gate import Z, on
from revcomp.circuit.gates import Gates
from revcomp.ir.model import step_of
from revcomp.verify.claims import Claim
from revcomp.verify.miters import prove


def less(sign):
    return f"oracle f(a: 30, b: 30) -> (y) {{ y = {sign} }}"


def claim(source, made_from, by_way_of):
    netlist = compiled(made_from)._compiled.netlist
    step, detour = (step_of(revcomp.parse(less(each))) for each in (source, by_way_of))
    return Claim(netlist.gates, step, netlist.wires, by_way_of=detour)


def test_a_proof_goes_by_way_of_an_equal_step():
    assert prove(claim("a < b", less("a < b"), "not a >= b"), 1)


def test_a_step_that_is_not_equal_proves_nothing():
    misled = claim("a < b", less("a < b"), "a <= b")
    assert not prove(misled, 1) and prove(replace(misled, by_way_of=None), 1)


def test_gates_that_follow_a_wrong_step_are_refuted():
    with pytest.raises(revcomp.VerificationError):
        prove(claim("a < b", less("a <= b"), "a <= b"), 1)


def test_the_gates_as_they_were_before_folding_do_not_excuse_a_fault():
    source = less("a < b")
    netlist = compiled(source, gates="clifford+t", effort="fast")._compiled.netlist
    right = Claim(netlist.gates, step_of(revcomp.parse(source)), netlist.wires)
    assert netlist.gates.unfolded and prove(right, 1)
    turned = replace(netlist.gates, phase=netlist.gates.phase + 1)
    signed = replace(Gates.join([netlist.gates, Gates.of([on(Z, 7)])]), unfolded=netlist.gates.unfolded)
    for gates in (turned, signed):
        with pytest.raises(revcomp.VerificationError):
            prove(replace(right, circuit=gates), 1)
