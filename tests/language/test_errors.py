import re

import pytest

import revcomp

# The mark « stands before the character that the caret must point at.
MISTAKES = {
    "gate f(x: 2) { flip x[0] «x[1] }": "unexpected 'x'; expected",
    "gate f(x: 2) { x = «x / 2 }": "use // to divide",
    "gate f(x: 2) {\n  flip x«": "unexpected end of file",
    "gate f(x: 2) { flip x[0] when x[1] «= 1 }": "use == to compare",
    "gate f(key: 2) {\n  flip «kye\n}": "unknown name 'kye' (did you mean 'key'?)",
    "gate f(x: 2) { «g(x) }": "unknown gate 'g'",
    "gate f(x: 2) { x = «exec(x) }": "unknown function 'exec'",
    "gate f(x, «x) { }": "already a register",
    "gate f(x) { }\ngate «f(x) { }": "defined twice",
    "gate f(x: «0) { }": "at least 1 bit",
    "gate f(x: 2) { flip x[«2] }": "use 0 to 1",
    "gate f(x: 2, y) { «swap x, y }": "cannot swap 2 bits with 1",
    "gate g(x: 2) { }\ngate f(x: 3) { g(«x) }": "has 2 bits, but this has 3",
    "gate g(a, b) { }\ngate f(x) { «g(x) }": "takes 2 registers (a, b), not 1",
    "gate g(a, b) { }\ngate f(x) { g(x, «x) }": "named twice",
    "gate f(x: 2) { «perm [0, 1, 2] }": "3 values, but 2 bits need 4",
    "gate f(x: 2) { perm [0, 1, 2, «7] }": "7",
    "gate f(x: 2) { perm [0, 1, 2, «1] }": "x=1 and x=3",
    "gate f(a, b) { «perm [0, 1, 2, 3] }": "as in `on a, b`",
    "gate f(x: 2) { cycles (0 «4) }": "use 0 to 3",
    "gate f(x: 2) { cycles (0 1) («1 2) }": "twice",
    "gate f(x: 2) { «table { 00 -> 01; 01 -> 00 } }": "no row for input x=2",
    "gate f(x: 2) { table { 00 -> 01; «0- -> 00; else same } }": "conflicts with an earlier one on input x=0",
    "gate f(x: 2) { table { «000 -> 01; else same } }": "in the shape 00",
    "gate f(x) { g(x) }\ngate g(x) { «f(x) }": "recursion: f -> g -> f",
    "gate f(x: 2) { flip x[0] when «all(x) }": "also its control",
    "gate f(x: 2, t) { flip t when «x }": "write all(r), any(r) or a comparison",
    "gate f(x: 2) { x = 3 «// x }": "by zero",
    "gate f(x: 2) { «x = 2 * x }": "x=0 and x=2",
    "gate f(x: 64) { «x = x ^ rotl(x, 1) }": "not reversible",
    "gate f(x: 2) { x += «010 }": "write 0b010 for binary",
    "const T = [1, 2]\noracle f(x: 2) -> (y) { y = «T[x] }": "2",
    "oracle «f(x) -> (y: 2) { y[0] = x }": "never assigns y[1]",
    "oracle f(x) -> (y) { «x = 1 }": "not reversible",
    "oracle f(x) -> (y) { «flip y }": "use a gate",
}


@pytest.mark.parametrize("marked", MISTAKES)
def test_an_error_points_at_the_mistake(marked, load):
    before = marked.partition("«")[0].split("\n")
    with pytest.raises(revcomp.InputError, match=re.escape(MISTAKES[marked])) as caught:
        load("bad.rev", marked.replace("«", ""))
    error = caught.value
    assert (error.line, error.column) == (len(before), len(before[-1]) + 1)
    first, line, caret, *_ = str(error).split("\n")
    assert f"bad.rev:{error.line}:{error.column}: " in first
    assert line[: caret.index("^")].strip() == before[-1].strip()


def test_a_file_without_definitions_and_a_wrong_name():
    with pytest.raises(revcomp.InputError, match="defines no gate"):
        revcomp.parse("# nothing\n")
    with pytest.raises(revcomp.InputError, match="did you mean 'sbox'"):
        revcomp.parse("gate sbox(x) { }", function="Sbox")
