import pytest

import revcomp
from revcomp.ir import model
from revcomp.ir.expression import After, Const, bits
from revcomp.ir.steps.blocks import Block, PlacedStep, updating
from revcomp.ir.steps.modular import adding
from revcomp.ir.steps.permutations import Shuffle
from revcomp.ir.steps.updates import Xor
from revcomp.support.wires import register
from revcomp.verify.preconditions import require_preconditions

WIRES = [*register("x", 3, modulus=5), *register("y", 3)]
X, Y = (0, 1, 2), (3, 4, 5)
EXCHANGE = PlacedStep(Shuffle((*Y, *X)), (*X, *Y))


def add_to(wires):
    return adding(wires, Const(1), 5)


@pytest.mark.parametrize("parts", [[add_to(X), add_to(X)], [EXCHANGE, add_to(Y), EXCHANGE, add_to(X)]])
def test_a_range_follows_its_value(parts):
    require_preconditions(Block(6, tuple(parts)), WIRES)
    assert revcomp.compile(model.in_place("f", WIRES, Block(6, tuple(parts))))(x=4, y=7) == {"x": 1, "y": 7}


@pytest.mark.parametrize(
    "step",
    [
        Block(6, (add_to(Y),)),
        Block(6, (updating(Xor, X, Const(7)), add_to(X))),
        Block(6, (EXCHANGE, add_to(X))),
        Block(6, (add_to(X[::-1]),)),
        Xor(3, 3, After(bits(3), Block(3, (updating(Xor, X, Const(7)), add_to(X))), bits(3))),
    ],
)
def test_a_promise_that_nothing_shows_lets_no_circuit_through(step):
    function = model.in_place("f", WIRES, step)
    with pytest.raises(revcomp.VerificationError, match="nothing shows"):
        revcomp.verify(revcomp.compile(list(range(64))), function)


@pytest.mark.parametrize(
    "body",
    ["a = a * a * a; a += b", "swap a, b when c; a += b; b += a", "inverse cube(a); a *= 2", "a, b = b, a + b; a += b"],
)
def test_ranges_pass_through_tables_swaps_and_inverses(body):
    source = f"gate cube(u: mod 5) {{ u = u * u * u }}\ngate f(a: mod 5, b: mod 5, c) {{ {body} }}"
    assert revcomp.compile(revcomp.parse(source), effort="fast").verification.proved
