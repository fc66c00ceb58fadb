import re

import pytest
from helpers import checked, compiled, images

import revcomp


@pytest.mark.parametrize(
    ("source", "meaning"),
    [
        ("gate f(x: 5) { for i in range(4, 0, -1) { x[i] ^= x[i - 1] } }", lambda x: [x ^ x << 1]),
        ("const T = [[0, 1], [1, 2]]\ngate f(x: 3) { for u, v in T { swap x[u], x[v] } }", lambda x: [x >> 1 | x << 2]),
        (
            "gate f(c: 2, x: 3) { if c == 1 { x += 3 } else if c[1] { x ^= 5 } else { x -= 1 } }",
            lambda c, x: (c, [x - 1, x + 3, x ^ 5, x ^ 5][c]),
        ),
        ("gate f(x: 3) { if len(x) > 3 { x += x[9] } else { x += 1 } }", lambda x: [x + 1]),
        ("gate f(a: 3, y: 4) { let n, twice = 3, a + a; y += twice + n }", lambda a, y: (a, y + 2 * a + 3)),
        ("gate f(s[2]: 2, k[2]: 2) { s ^= k; flip k[-1][0] }", lambda a, b, c, d: (a ^ c, b ^ d, c, d ^ 1)),
        ("gate f(s[3]: 2) { s = [s[i - 1] for i in range(3)] }", lambda a, b, c: (c, a, b)),
        ("gate g[n, k](x: n) { x += k }\ngate f(x: 5) { g[5, 3](x); inverse g[2, 1](x[3:]) }", lambda x: [x + 3 - 8]),
        ("oracle f(a: signed 4, b: 3) -> (y) { y = a < b - 3 }", lambda a, b, y: (a, b, y ^ (a < b - 3))),
        (
            "oracle f(x: 6) -> (y: 4) { y = sum(i * x[i] for i in range(6) if i % 2) }",
            lambda x, y: (x, y ^ sum(i * (x >> i & 1) for i in (1, 3, 5))),
        ),
        (
            "oracle g(a: 3) -> (y: 2) { y = a * a >> 2 }\ngate f(a: 3, b: 3) { b += g(a) + g(a + 1 & 7) }",
            lambda a, b: (a, b + a * a // 4 % 4 + (a + 1) ** 2 // 4 % 4),
        ),
        (
            "oracle f(a: 4, b: 4) -> (y) { a += b; b ^= a; y = b == 6 }",
            lambda a, b, y: (a, b, y ^ ((a + b) % 16 ^ b == 6)),
        ),
        ("gate f(d: 4, a: 4) { d = rotl(d ^ a, 1) }", lambda d, a: ((d ^ a) * 17 >> 3, a)),
    ],
)
def test_each_form(source, meaning):
    checked(source, meaning, effort="fast")


def test_chains_and_linear_maps_need_no_ancilla():
    chain = checked(
        "gate f(x: 32, y: 32, k: 32) { x = (rotr(x, 7) + y) ^ k }", lambda x, y, k: ((x >> 7 | x << 25) + y ^ k, y, k)
    )
    linear = checked("gate f(x: 64) { x = x ^ x >> 7 ^ x >> 30 }", lambda x: [x ^ x >> 7 ^ x >> 30])
    choice = checked(
        "gate f(e: 32, f: 32, g: 32, h: 32) { h += e & f ^ ~e & g }", lambda e, f, g, h: (e, f, g, h + (e & f ^ ~e & g))
    )
    assert [(c.cost.toffoli, c.ancillas) for c in (chain, linear, choice)] == [(61, 0), (0, 0), (125, 0)]


def test_shuffles_are_paid_for_once():
    assert compiled("gate r(x: 16) { x = rotl(x, 1) }\ngate f(x: 16) { for i in range(32) { r(x) } }").cost.gates == 0


def test_imports_and_replaced_constants(tmp_path, load, cli):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "a.rev").write_text('import "b.rev"\ngate add(x: 4) { x += K }')
    (tmp_path / "lib" / "b.rev").write_text("const K = 1")
    text = 'import "lib/a.rev"\nimport "lib/b.rev"\ngate f(x: 4) { add(x) }'
    assert [images(load("f.rev", text, constants=given_))[0] for given_ in ({}, {"K": 5})] == [1, 5]
    assert cli("run", "f.rev", "0", "-D", "K=2*3").stdout == "6\n"
    assert "Q" in cli("run", "f.rev", "0", "-D", "Q=1").stderr
    with pytest.raises(revcomp.InputError, match="folder"):
        revcomp.parse(text)


def test_an_error_gives_the_loop_values_and_the_calls(load):
    with pytest.raises(revcomp.InputError) as caught:
        load("f.rev", "gate g[i](x: 4) {\n  flip x[i]\n}\ngate f(x: 4) {\n  for j in range(9) {\n    g[j](x)\n  }\n}")
    assert caught.value.line == 2 and re.search(r"(?s)g\[4\].*f.rev:6.*j = 4.*f.rev:5", str(caught.value))


def test_the_profile_adds_up():
    text = compiled(
        "gate g(a: 8, b: 8) {\n b += a\n}\ngate f(a: 8, b: 8) {\n for i in range(3) { g(a, b); g(b, a) }\n}"
    ).profile()
    assert re.search(r"78 100.0% +6  g\n", text) and re.search(r"39  50.0% +3  <text>:5", text)


def test_registers_by_name():
    circuit = compiled("gate f(s[2]: 4, k: signed 4) { s[0] += k }")
    assert circuit(s=[5, 1], k=-2) == {"s": [3, 1], "k": -2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('import "f.rev"', "cycle|itself"),
        ('import "f.txt"', r"\.rev"),
        ('import "gone.rev"', "no such file"),
        ("gate f(a: 2, b: 2) { let v = a + 1; a += 1; b ^= v }", "changed"),
        ("gate f(x: 2) { for i in range(x) { } }", "constant"),
        ("gate g[n](x: n) { }\ngate f(x: 2) { g(x) }", "parameter"),
        ("gate f(s[2]: 2, k[3]: 2) { s ^= k }", "3"),
        ("gate f(x: 4) { x = 7 * x % 15 }", "mod 15"),
        ("gate f(x: 40) { x = x ^ rotl(x, 1) }", "not reversible"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.rev", text)
