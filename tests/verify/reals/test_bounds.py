"""Faults that the samples miss must still be refused, by the proof."""

import pytest
from helpers import compiled
from real_checks import oracle

import revcomp
from revcomp.approximation import piecewise, rows
from revcomp.verify.reals import bounds

OPTIONS = {"clean": 150, "effort": "fast", "measure": True}


@pytest.fixture(autouse=True)
def no_samples(monkeypatch):
    monkeypatch.setattr(bounds, "_samples", lambda rounding: [0])


@pytest.mark.long(every=3)
@pytest.mark.parametrize("width", [14, 24])
@pytest.mark.parametrize("which", [0, -1])
def test_one_coefficient_of_one_piece(width, which, monkeypatch):
    horner = piecewise._horner

    def faulty(rounding, layout, table):
        coefficients = list(table[address := max(table) // 3])
        coefficients[which] ^= 2 << layout.guard
        return horner(rounding, layout, table | {address: coefficients})

    monkeypatch.setattr(piecewise, "_horner", faulty)
    with pytest.raises(revcomp.VerificationError, match="approximated wrongly"):
        compiled(oracle(f"x: fixed(0, {width})", f"fixed(0, {width})", "sin(x)"), **OPTIONS)


def test_a_spike_between_the_samples_is_followed():
    circuit = compiled(oracle("x: fixed(0, 30)", "fixed(1, 4)", "exp(-((x - 0.3) * 2 ** 26) ** 2)"), **OPTIONS)
    assert circuit.verification.proved and circuit(x=0.3)["y"] >= 0.9 and circuit(x=0.31)["y"] <= 1 / 16


@pytest.mark.parametrize("value", ["a * b", "sin(a)"])
def test_a_lost_row(value, monkeypatch):
    plus_rows = rows.plus_rows
    monkeypatch.setattr(rows, "plus_rows", lambda *given: plus_rows(*given[:4], given[4][1:], given[5]))
    with pytest.raises(revcomp.VerificationError, match="approximated wrongly"):
        compiled(oracle("a: fixed(0, 20), b: fixed(0, 20)", "fixed(1, 12)", value), **OPTIONS)
