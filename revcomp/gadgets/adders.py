"""Ripple-carry adders and comparators, as gates. Numbers list their digits lowest first.

Each carry is the majority of two digits and the carry before it. It lies either on a clean wire, where measuring can
later clear it for nothing (Gidney, arXiv:1709.06648), or in place of a digit (Cuccaro, Draper, Kutin and Moulton,
quant-ph/0410184). With no clean wire and no carry in, the adder is Takahashi, Tani and Kunihiro's (arXiv:0910.2530).

    c ──●──●─────●──●──●──      c ──⊕─────●──  c ^ a       On n bits: 2n-3 Toffolis, less one for each
    a ──⊕──┼──●──┼──⊕──┼──      a ──●──●──⊕──  carry       carry that is measured, so n-1 at the least.
    b ─────⊕──●──⊕─────┼──      b ─────⊕──●──  b ^ a
    0 ────────⊕────────⊕──  carry
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from revcomp.circuit.gate import COMPUTE, FRAME, Gate, X, around, flip, inverse, wire_of, with_role, within
from revcomp.logic.wiring import ON, Digit, negated, wires_of


def carry_chain(a: Sequence[int], b: Sequence[int]) -> list[Gate]:
    """Leaves a ^ b on each b[i] and a ^ carry on each a[i], for i ≥ 1, with n-1 Toffolis."""
    n = len(a)
    gates = [flip(b[i], a[i]) for i in range(1, n)] + [flip(a[i + 1], a[i]) for i in range(n - 2, 0, -1)]
    return with_role(FRAME, gates + [flip(a[i + 1], a[i], b[i]) for i in range(n - 1)])


def add(a: Sequence[int], b: Sequence[int], at_top: Sequence[Gate] = (), role: int = FRAME) -> list[Gate]:
    """b += a for registers of n wires each, with 2n-2 Toffolis of that role and no ancilla.

    `at_top` runs once the carry chain is complete.
    """
    n = len(a)
    chain = [gate._replace(role=role) if len(gate.controls) == 2 else gate for gate in carry_chain(a, b)]
    gates = [*chain, *at_top]
    for i in range(n - 1, 0, -1):
        gates += [flip(b[i], a[i]), *inverse([chain[i - n]])]
    restore = [flip(a[i + 1], a[i]) for i in range(1, n - 1)] + [flip(b[i], a[i]) for i in range(1, n)]
    return [*gates, *with_role(FRAME, restore), flip(b[0], a[0])]


def _top_carry(a: Sequence[int], b: Sequence[int], target: int) -> tuple[list[Gate], list[Gate]]:
    """What flips the target by the carry out: the gates before `carry_chain`, and those after it."""
    return ([flip(target, a[-1])] if len(a) > 1 else []), [flip(target, a[-1], b[-1])]


def add_without_ancilla(a: Sequence[int], b: Sequence[int]) -> list[Gate]:
    """b += a, where b has m wires and a as many or one fewer: 2m-3 Toffolis."""
    *low, top = b
    if not low:
        return [flip(top, a[0])]
    before, after = _top_carry(a[: len(low)], low, top)
    return [*before, *add(a[: len(low)], low, after, COMPUTE), *(flip(top, digit) for digit in a[len(low) :])]


def cascade(a: Sequence[int], b: Sequence[int]) -> list[Gate]:
    """b += a as an increment under each of a's literals: n(n+1)/2 wide gates, which are few on a short register."""
    return [flip(b[j], literal, *b[i:j]) for i, literal in enumerate(a) for j in reversed(range(i, len(b)))]


def carry_without_ancilla(a: Sequence[int], b: Sequence[int], target: int) -> list[Gate]:
    """Flips the target by the carry out of a + b, with 2n-1 Toffolis."""
    before, after = _top_carry(a, b, target)
    return before + within([gate._replace(role=0) for gate in carry_chain(a, b)], after)


def flip_by(target: int, digit: Digit) -> list[Gate]:
    if digit is None:
        return []
    return [flip(target) if digit == ON else flip(target, digit)]


def _plain_majority(digits: Sequence[Digit]) -> list[Digit]:
    """The majority as the one digit that it is, if two of the three are equal or opposite. Otherwise empty."""
    for i in range(3):
        if digits[i - 1] in (digits[i - 2], negated(digits[i - 2])):
            return [digits[i - 1] if digits[i - 1] == digits[i - 2] else digits[i]]
    return []


def flip_by_majority(target: int, digits: Sequence[Digit], role: int = 0) -> list[Gate]:
    """At most one Toffoli, which gets the role."""
    if plain := _plain_majority(digits):
        return flip_by(target, plain[0])
    a, b, *rest = (digit for digit in digits if digit is not None and digit != ON)
    if not rest:
        either = ON in digits
        return [
            Gate(X, (target,), (~a, ~b) if either else (a, b), role),
            *([flip(target)] if either else []),
        ]
    frame = with_role(FRAME, [flip(wire_of(a), rest[0]), flip(wire_of(b), rest[0])])
    return [*around(frame, [Gate(X, (target,), (a, b), role)]), flip(target, rest[0])]


class Link(NamedTuple):
    """One position of a carry chain: the gates that make the next carry, and those that undo it and write the sum.

    `carry` is the one that comes in.
    """

    carry: Digit
    forward: list[Gate]
    backward: list[Gate]


def chain(
    a: Sequence[Digit],
    b: Sequence[Digit],
    carry: Digit,
    clean: Sequence[int],
    eager: bool,
    sums: bool,
    others: Sequence[Digit],
) -> tuple[list[Link], Digit, int] | None:
    """The links, the carry out and the clean wires used, if there are enough. `others` are read while it is held.

    If `eager`, carries go on clean wires for as long as those last, and otherwise only where they must.
    """
    uses = Counter(wires_of([*a, *b, *others, carry]))

    def attempt(optional: int) -> tuple[list[Link], Digit, int] | None:
        links, c, used = [], carry, 0
        for x, y in zip(a, b, strict=True):
            own = wires_of([x, y, c])
            after = _sum(x, y, c) if sums else []
            if plain := _plain_majority([x, y, c]):
                links.append(Link(c, [], after))
                c = plain[0]
            elif len(own) == 3 and all(uses[wire] <= 1 for wire in own) and (optional := optional - 1) < 0:
                assert x is not None and y is not None and c is not None
                first, second = with_role(FRAME, [flip(wire_of(c), x), flip(wire_of(y), x)])
                toffoli = flip(wire_of(x), c, y)._replace(role=COMPUTE)
                undo = [*inverse([second, toffoli]), *([flip(wire_of(y), c)] if sums else []), first]
                links.append(Link(c, [first, second, toffoli], undo))
                c = x
            elif used < len(clean):
                gates = with_role(FRAME, flip_by_majority(clean[used], [x, y, c], COMPUTE))
                links.append(Link(c, gates, inverse(gates) + after))
                c, used = clean[used], used + 1
            else:
                return None
        return links, c, used

    if eager and len(clean) >= len(a):
        return attempt(len(a))
    least = attempt(0)
    return attempt(len(clean) - least[2]) or least if least and eager else least


def _sum(a: Digit, b: Digit, carry: Digit) -> list[Gate]:
    """b ^= a ^ carry, as one gate that acts."""
    assert b is not None
    if a is None or carry is None or len({*wires_of([a, carry])}) < 2:
        return flip_by(b, a) + flip_by(b, carry) if a != carry else []
    return around(with_role(FRAME, [flip(wire_of(a), carry)]), [flip(b, a)])


def _through(links: Sequence[Link], top: Sequence[Gate]) -> list[Gate]:
    return [*(g for link in links for g in link.forward), *top, *(g for link in links[::-1] for g in link.backward)]


def ripple(
    a: Sequence[Digit], b: Sequence[int], carry: Digit, clean: Sequence[int], eager: bool, direct: bool
) -> list[Gate] | None:
    """b += a + carry. If `direct`, the last carry goes straight onto the top bit."""
    found = _ripple(tuple(a), tuple(b), carry, tuple(clean[: len(b)]), eager, direct)
    return None if found is None else list(found)


@lru_cache(maxsize=8)
def _ripple(
    a: Sequence[Digit], b: Sequence[int], carry: Digit, clean: Sequence[int], eager: bool, direct: bool
) -> list[Gate] | None:
    """An adder is mostly asked for twice, once to be run backwards."""
    a, n = [*a, *[None] * (len(b) - len(a))], len(b) - 1 - (direct and len(b) > 1)
    if not (found := chain(a[:n], b[:n], carry, clean, eager, True, [*a[n:], *b[n:]])):
        return None
    links, carry, _ = found
    top = flip_by_majority(b[-1], [a[n], b[n], carry]) + flip_by(b[-1], a[-1]) if n < len(b) - 1 else []
    return _through(links, top + _sum(a[n], b[n], carry))


def ripple_then(
    a: Sequence[Digit],
    b: Sequence[int],
    carry: Digit,
    clean: Sequence[int],
    act: Callable[[Digit, Sequence[int]], list[Gate]],
) -> list[Gate] | None:
    """b += a + carry on as many bits as a has. `act` is given the carry out, and the clean wires that are left."""
    found = chain(a, b, carry, clean, False, True, ())
    return found and _through(found[0], act(found[1], clean[found[2] :]))


def carry_out(
    a: Sequence[Digit], b: Sequence[Digit], target: int, clean: Sequence[int], eager: bool
) -> list[Gate] | None:
    """Flips the target by the carry out of a + b."""
    found = chain(a[:-1], b[:-1], None, clean, eager, False, [a[-1], b[-1]])
    return found and _through(found[0], flip_by_majority(target, [a[-1], b[-1], found[1]]))
