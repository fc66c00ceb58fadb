import pytest
from helpers import images, shuffled

import revcomp


def test_a_circuit_with_phase_gates(load):
    text = ".v a b c\n.i a b\nBEGIN\nH c\nZ a b c\nH c\ntof a b\nT a\nT* a\nX a\nEND\n"
    assert images(revcomp.compile(load("f.qc", text)))[:4] == [1, 2, 3, 4]


@pytest.mark.parametrize("gates", ["nct", "mct", "clifford+t"])
def test_what_is_written_is_read(gates, load):
    assert revcomp.verify(
        load("f.qc", revcomp.compile(shuffled(4, odd=True), gates=gates).dumps("qc")), shuffled(4, odd=True)
    ).exhaustive


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".v a\nBEGIN\nQ a\nEND\n", "unknown gate"),
        (".v a\nBEGIN\nX a\n", "END"),
        (".v a\nBEGIN\nX b\nEND\n", "unknown wire"),
        (".v a\nBEGIN\nf a\nEND\nBEGIN f (x)\ng x\nEND\nBEGIN g (x)\nf x\nEND\n", "call itself"),
        (".v a\nBEGIN\nX a\nEND\nBEGIN\nEND\n", "defined twice"),
        (".v a\nBEGIN\nX^999999999 a\nEND\n", "expands to"),
        (".v a\nBEGIN\nRz(pi/3) a\nEND\n", "unknown"),
    ],
)
def test_mistakes(text, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.qc", text)


@pytest.mark.parametrize(
    ("body", "later", "meaning"),
    [
        ("f a b c", "BEGIN f (x y z)\ntof x y z\nEND", lambda x: x ^ 4 * (x % 4 == 3)),
        ("f a b c", "BEGIN f (x y z)\nX x; f x y z; X x\nEND", lambda x: {2: 4, 4: 2}.get(x, x)),
        ("up^3", "BEGIN up\ntof a b\nX a\nEND", lambda x: x & 4 | (x + 3) % 4),
        ("X a; X b;", "", lambda x: x ^ 3),
        ("H c; cz a c; H c", "", lambda x: x ^ 4 * (x & 1)),
        ("H a; T*^6 a; S a; H a", "", lambda x: x ^ 1),
        ("H b; Rz(3pi/2^2) b; Rz(-pi/2^1) b; Rz(2.356194490192345) b; H b; Rx(pi) a", "", lambda x: x ^ 3),
    ],
)
def test_feynmans_spellings(body, later, meaning, load):
    circuit = load("f.qc", f".v a b c\nBEGIN\n{body}\nEND\n{later}\n")
    assert [circuit(x) for x in range(8)] == [meaning(x) for x in range(8)]
