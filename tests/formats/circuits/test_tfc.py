import re

import pytest

import revcomp


def test_numbered_constants(load):
    circuit = load("f.tfc", ".v a,b,c\n.i a\n.o a,c\n.c 0,12\nBEGIN\nt2 a,b\nEND\n")
    assert [wire.start for wire in circuit.wires] == ["input", "zero", "one"]


def test_the_order_of_the_outputs_is_kept(load):
    text = ".v a,b,c\n.i a,b,c\n.o {}\nBEGIN\nt2 a,b\nEND\n"
    plain, turned = load("f.tfc", text.format("a,b,c")), load("f.tfc", text.format("b,c,a"))
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(turned, plain)
    assert ".o w1,w2,w0" in turned.dumps("tfc") and ".outputs c a b" in turned.dumps("real")
    for format in ("tfc", "real"):
        bare = re.sub(r"(?m)^#.*", "", turned.dumps(format))
        assert revcomp.verify(revcomp.parse(bare, format=format), turned).exhaustive
    assert ".o w2,w0\n" in load("f.tfc", text.format("c,a")).dumps("tfc")
