import json
import math
from fractions import Fraction

import mpmath
import pytest
from helpers import compiled, netlist
from real_checks import assert_neighbours, oracle

import revcomp

FAST = {"effort": "fast", "clean": 120}
X = "x: fixed(0, 20)"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (oracle(X, "signed fixed(5, 8)", "log(x)"), "1:60: for x=0 this value is undefined"),
        (oracle(X, "fixed(0, 8)", "cos(x)"), r"for x=0 this value is 1, but fixed\(0, 8\) holds only 0 up to"),
        (oracle(X, "fixed(1, 8)", "exp(x)"), r"for x=0\.\d+ this value is 2\."),
        (oracle(X, "fixed(1, 8)", "sqrt(x - 0.3) if x > 0.2 else 0"), r"for x=0\.2\d+ this value is undefined"),
        (oracle(X, "fixed(1, 8)", "x - 0.5"), "is -0.*give the target a sign"),
        (oracle(f"{X}, z: fixed(0, 20)", "fixed(0, 20)", "x + z"), r"for x=0\.\d+ z=0\.\d+ this value is 1"),
        (oracle(f"{X}, z: 30", "fixed(1, 8)", "x / z"), "z=0 this value is undefined"),
        (oracle(f"{X}, z: fixed(0, 20)", "fixed(0, 8)", "sin(x) + sin(z)"), r"for x=.* z=.* this value is 1\."),
        (oracle(f"{X}, z: fixed(0, 20)", "signed fixed(9, 8)", "log(x) * z"), "for x=0 z=.* is undefined"),
        (oracle(X, "fixed(1, 8)", "log(0)"), "this is undefined"),
        (oracle(X, "fixed(1, 8)", "2.5"), r"this is 2\.5, but"),
        (oracle("a: 8", "8", "a / 2"), "an integer is needed here; use // to divide"),
        (oracle(X, "fixed(1, 8)", "x >> 1"), r"x\[:\] gives a register's bits"),
        (oracle(X, "1", "sin(x) < 0.5"), "assign it to a fixed-point var first"),
        (oracle(X, "fixed(1, 8)", ".5"), "digits on both sides"),
        (oracle(X, "fixed(1, 8)", "1e999999999"), "integer size limit"),
        (oracle(X, "fixed(1, 8)", "x ** 100000"), "real power limit"),
        (oracle(X, "fixed(8)", "x"), r"write fixed\(I, F\)"),
        (oracle(X, "fixed(3, -1)", "x"), "is no type"),
        (oracle("x: fixed(0, 40)", "signed fixed(2, 30)", "sin(1e9 * x)"), "too rough"),
        ("gate g(x: fixed(1, 3)) { x += 1 }\ngate f(z: fixed(2, 2)) { g(z) }", r"is fixed\(1, 3\), but this is"),
        (
            "oracle f(x: fixed(0, 9)) -> (y: fixed(2, 4)) { var t: fixed(0, 9) = x; y = sqrt(t - 0.5) }",
            "for x=0.* false",
        ),
    ],
)
def test_errors(source, message):
    with pytest.raises(revcomp.InputError, match=message):
        compiled(source, **FAST)


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("if x > 0 { y = log(x) } else { y = -8 }", lambda x: mpmath.log(x) if x else -8),
        (
            "let t = x * x; y = K * t + sum(W[i] * x[i] for i in range(2))",
            lambda x: x * x / 4 + [0, 0.5, 1.25, 1.75][int(x * 64) % 4],
        ),
        ("y = W[x[0]] + (x < pi / 4)", lambda x: [0.5, 1.25][int(x * 64) % 2] + (x < math.pi / 4)),
        ("y = half(x) + 2 ** x * 0", lambda x: x / 2),
        ("var t: fixed(2, 6) = x + 1; t *= 1.0; t += 0.5; y = log(t - 1)", lambda x: mpmath.log(x + 0.5)),
        ("var t: fixed(1, 7) = 0; if x > 1 { t = x / 2 }; y = t ** 0.5", lambda x: mpmath.sqrt(x / 2 * (x > 1))),
        ("y = x ** 0.3", lambda x: x ** mpmath.mpf("0.3")),
        ("var t: fixed(1, 6) = x; t *= 3; y = t", lambda x: 3 * x % 2),
        ("y = x % 0.75 + x // 1", lambda x: x % 0.75 + int(x)),
    ],
)
def test_forms(body, rule):
    before = "const K = 1 / 4\nconst W = [0.5, 1.25]\noracle half(a: fixed(1, 6)) -> (b: fixed(0, 7)) { b = a / 2 }\n"
    source = f"{before}oracle f(x: fixed(1, 6)) -> (y: signed fixed(4, 5)) {{ {body} }}"
    assert_neighbours(compiled(source, prove=True, **FAST), rule)


def test_a_gate_adds_and_undoes_the_same_neighbour():
    body = "var t: fixed(0, 10); with { t += sin(x) } do { y += t }; y -= sin(x) when x[0]; y += sin(x) when x[0]"
    circuit = compiled(f"gate f(x: fixed(0, 17), y: fixed(0, 10)) {{ {body} }}", prove=True, **FAST)
    assert_neighbours(circuit, mpmath.sin)
    assert circuit(x=0.75, y=0.5)["y"] == pytest.approx(math.sin(0.75) - 0.5, abs=2**-10)


def test_the_new_words_are_still_names():
    source = "oracle fixed(a: 2, b: 2) -> (sin: 3) { sin = a + b }\ngate f(pi: fixed(1, 1), exp: 2) { exp += pi }"
    assert compiled(source)(pi=3, exp=2) == {"pi": 3, "exp": 1}


def test_constants_from_outside():
    source = "const K = 1.0\n" + oracle("x: fixed(1, 1)", "fixed(1, 3)", "K * x")
    for given in (0.25, Fraction(1, 4), "1 / 4"):
        assert revcomp.compile(revcomp.parse(source, constants={"K": given}))(x=1.5)["y"] == 0.375


def test_run_takes_and_prints_decimals(cli, tmp_path):
    (tmp_path / "f.rev").write_text(oracle("x: signed fixed(2, 4)", "signed fixed(3, 3)", "log(x + 1.5)"))
    assert cli("run", "f.rev", "x=-1.3").stdout == "x=-1.3125 y=-1.625\n"
    assert "for this input the value is undefined" in cli("run", "f.rev", "x=-2").stderr
    assert "x is 2.5, but signed fixed(2, 4) holds only -2 up to just under 2" in cli("run", "f.rev", "x=2.5").stderr
    (tmp_path / "f.rev").write_text(oracle("x: signed fixed(2, 4)", "signed fixed(3, 5)", "-x / 2"))
    assert cli("compile", "f.rev", "-o", "f.json").exit_code == 0
    assert cli("run", "f.json", "x=1.5").stdout == "x=1.5 y=-0.75\n"
    assert "f(x: signed fixed(2, 4), y: signed fixed(3, 5))" in cli("info", "f.rev").stdout
    assert [wire["fraction"] for wire in json.loads((tmp_path / "f.json").read_text())["wires"][5:7]] == [4, 5]


@pytest.mark.parametrize("command", ["info", "draw", "count", "tradeoff"])
def test_every_command_takes_real_numbers(command, cli, tmp_path):
    (tmp_path / "f.rev").write_text("gate f(x: fixed(0, 4), y: fixed(0, 4)) { y += sin(x); x ^= y / 3 }")
    assert cli(command, "f.rev").exit_code == 0


def test_a_wide_value_comes_back_as_a_fraction():
    circuit = compiled(oracle("x: fixed(0, 70)", "fixed(0, 70)", "x"))
    assert circuit(x=Fraction(1, 3))["y"] == Fraction(round(Fraction(1 << 70, 3)), 1 << 70)
    assert all("fraction" in wire for wire in netlist(circuit)["wires"])
