"""y ^= value and y = value for a wide expression, as operations on whole words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate

from revcomp.ir.expression import (
    After,
    Apply,
    Bits,
    Const,
    Cover,
    Expr,
    applied,
    bits,
    combined,
    fields,
    low,
    negation,
    operands,
    operation_of,
    provided,
    replaced,
    walk,
)
from revcomp.ir.operations import BITWISE, Op
from revcomp.ir.ranges import WHOLE, bounds
from revcomp.ir.steps.blocks import PlacedStep, updating
from revcomp.ir.steps.modular import ModAdd, adding
from revcomp.ir.steps.updates import Add, Load, Xor
from revcomp.logic.wiring import affine_word, as_register, digits, is_wiring, trimmed
from revcomp.passes.in_place import overwrite
from revcomp.synthesis import selection
from revcomp.synthesis.arithmetic import conjunctions, products, schedule
from revcomp.synthesis.arithmetic.division import divide
from revcomp.synthesis.arithmetic.modulo import inverses, modular, register_powers
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.arithmetic.sums import counting, narrow, triples, weighted
from revcomp.synthesis.arithmetic.terms import Term, signed_digits, terms_of, unready
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

Way = Callable[[PlanBuilder], object]
_WIDEST_INNER_TABLE = 6


def rewrite(step: Xor | Add | ModAdd, request: Request) -> Offers:
    """Hands the step on in plain form, if it is not so already. A cover has a route of its own for that."""
    if not isinstance(step.value, Cover):
        yield from in_plain_form(step, request)


def in_plain_form(step: Xor | Add | ModAdd, request: Request) -> Offers:
    value, y = plain_form(step.value, WHOLE if isinstance(step, ModAdd) else step.outputs), step.writes
    if value != step.value:
        if isinstance(step, ModAdd):
            part = adding(y, value, step.modulus, step.total, step.reduced)
        else:
            part = updating(type(step), y, value)
        settled = not isinstance(step, Xor) or not _also_as_cubes(step, request)
        has_fields = operation_of(value) is Op.JOIN and len(operands(value)) > 2 and step.inputs > QUICK_TABLE
        statement = not isinstance(step, Xor) or has_fields  # A field may have a short table where the whole has none.
        yield from each_plan(request, [lambda builder: builder.do(part, statement=statement)], settled=settled)


def _also_as_cubes(step: Xor, request: Request) -> bool:
    """Whether the routes for tables and sums of cubes get their turn. They then weigh their chances themselves."""
    return request.resources.statement or step.inputs <= _WIDEST_INNER_TABLE


def route(step: Xor, request: Request) -> Offers:
    if plain_form(step.value, step.outputs) != step.value or affine_word(step.value, step.outputs):
        return
    ways = [
        *_splits(step),
        *(_loads(step, request) if isinstance(step, Load) else ()),
        *conjunctions.ways(step, request),
    ]
    if not ways or _shares_work(step.value) or operation_of(step.value) in (Op.MOD, Op.POPCOUNT):
        ways += schedule.ways(step, request.measure)
    zeros = step.writes if isinstance(step, Load) and not request.resources.sealed else ()
    yield from each_plan(request, ways, zeros, settled=not _also_as_cubes(step, request))


def _shares_work(value: Expr) -> bool:
    """Whether operands that would be handled apart have a costly part in common."""
    seen: set[Expr] = set()
    for operand in value.args if isinstance(value, Apply) else ():
        own = {node for node in walk(operand) if node.height and operation_of(node) not in (*BITWISE, Op.NOT)}
        if any(not is_wiring(node) for node in own & seen):
            return True
        seen |= own
    return False


def _splits(step: Xor) -> Iterator[Way]:
    """The fields of a join, the terms of an XOR and the branches of an `if` each go on their own."""
    y, kind = list(step.writes), type(step)

    def each(*pieces: tuple[Sequence[int], Expr]) -> Way:
        def way(builder: PlanBuilder) -> None:
            written: set[int] = set()
            for wires, value in pieces:
                if wires and value != Const(0):
                    builder.do(updating(kind if written.isdisjoint(wires) else Xor, wires, value), statement=True)
                    written.update(wires)

        return way

    if operation_of(step.value) is Op.XOR:
        yield from selection.ways([updating(Xor, y, term) for term in operands(step.value)], schedule.held_in_place)
    match step.value:
        case Apply(Op.JOIN):
            starts = [0, *accumulate(width for _, width in fields(step.value))]
            yield each(
                *((y[at : at + width], value) for at, (value, width) in zip(starts, fields(step.value), strict=False))
            )
        case Apply(Op.XOR, args) if len(costly := [arg for arg in args if not affine_word(arg, len(y))]) + 1 < 2 * len(
            args
        ):
            yield each(*((y, arg) for arg in costly), (y, combined(Op.XOR, [arg for arg in args if arg not in costly])))
        case Apply(Op.IF, (test, yes, no)) if no != Const(0) and not (
            affine_word(yes, len(y)) and affine_word(no, len(y))
        ):
            yield each((y, provided(test, yes)), (y, provided(negation(test), no)))
        case Apply(Op.IF, (test, yes, no)) if no != Const(0) and not is_wiring(test):
            yield each((y, provided(test, applied(Op.XOR, yes, no))), (y, no))
        case Apply(Op.INVERT, (inner,)):
            yield each((y, inner), (y, Const(-1)))
        case Apply(Op.SHIFT_LEFT, (inner, Const(by))):
            yield each((y[by:], inner))
        case Apply(Op.BIT_AND, (inner, Const(mask))) if mask > 0 and not mask & mask + 1:
            yield each((y[: mask.bit_length()], inner))
        case value if bounds(value).least >= 0 and 0 < bounds(value).width < len(y):
            yield each((y[: bounds(value).width], value))


def _loads(step: Load, request: Request) -> Iterator[Way]:
    """The constructions that need zeros to write on."""
    y, value = list(step.writes), step.value
    yield from modular.ways_to_load(value, y, request)
    yield from inverses.ways_to_load(value, y)
    yield from register_powers.ways_to_load(value, y)
    if type(value) is After and value.value == bits(len(y)) and value.step.width == len(y):
        yield partial(_copy_then, value.source, [PlacedStep(value.step, tuple(y))], y, True)
    elif (order := _reordering(step)) is not None:
        yield lambda builder: builder.load(order[1], order[0])
    if not isinstance(value, Apply) or (bounds(value).least >= 0 and bounds(value).width < len(y)):
        return
    if value.op in (*schedule.SUMS, Op.POPCOUNT) or (value.op == Op.IF and _is_product(value.args[1])):
        terms = terms_of(value, 1 << len(y))
        if len(terms) == 1 and len(terms[0].factors) == 2:
            if not unready(terms[0], len(y)):
                yield from products.ways_to_load(terms[0], y)
        elif terms and not (value.op == Op.POPCOUNT and schedule.needs(value, len(y))):
            yield partial(_sum, terms, y)
            if len(terms) == 1 and _is_a_multiple(terms[0]) and terms[0].weight.bit_count() > 2:
                yield partial(_multiple_by_signed_digits, terms[0], y)
            yield from triples.ways(terms, y, True, len(request.clean))
            yield from weighted.ways(terms, y, True)
            yield from narrow.ways(terms, y, True, len(request.clean))
        elif terms and (flags := narrow.as_flags(value.args[0])):
            yield lambda builder: builder.load(y, flags)
    elif value.op == Op.DIVMOD and len(y) == bounds(value).width and not schedule.needs(value, len(y)):
        yield partial(_division, value, y)
    elif (
        value.op == Op.ROTL
        and value.args[2] == Const(len(y))
        and not schedule.needs(applied(Op.ROTL, Const(0), *value.args[1:]), len(y))
    ):
        turned = overwrite(applied(Op.ROTL, Bits(tuple(y)), *value.args[1:]), len(y), Bits(tuple(y)).reads)
        if turned:
            yield partial(_copy_then, value.args[0], turned.parts, y, False)


def _is_product(value: Expr) -> bool:
    return isinstance(value, Apply) and value.op == Op.MUL


def _reordering(step: Load) -> tuple[Expr, list[int]] | None:
    """The one costly part of the value, and the wires for its bits, if the rest only reorders those."""
    node = next((node for node in walk(step.value) if operation_of(node) == Op.DIVMOD), step.value)
    if node == step.value or bounds(node).width != step.outputs:
        return None
    order = as_register(
        trimmed(digits(replaced(step.value, node, bits(step.outputs, step.inputs)), step.outputs) or [])
    )
    if not order or sorted(order) != list(step.writes):
        return None
    return node, [wire for _, wire in sorted(zip(order, step.writes, strict=True))]


def _copy_then(
    value: Expr, parts: Sequence[PlacedStep], y: Sequence[int], statement: bool, builder: PlanBuilder
) -> None:
    builder.load(y, value)
    for part in parts:
        builder.do(part, statement=statement)


def _sum(terms: Sequence[Term], y: Sequence[int], builder: PlanBuilder) -> None:
    """Loads the costliest term that can be loaded, and adds the others."""
    plain = [term for term in terms if term.weight.bit_count() == 1 and term.weight > 0 and term.factors]
    if not plain or (len(terms) == 1 and plain[0].weight == 1):
        if len(terms) == 1 and _is_a_multiple(terms[0]):
            lowest = terms[0].weight & -terms[0].weight
            return _first_then(
                terms[0]._replace(weight=lowest), [terms[0]._replace(weight=terms[0].weight - lowest)], y, builder
            )
        return counting.add_terms(terms, y, 0, builder)
    first = max(plain, key=lambda term: (len(term.factors), bool(unready(term, len(y))), bounds(term.value).most))
    return _first_then(first, [term for term in terms if term != first], y, builder)


def _is_a_multiple(term: Term) -> bool:
    return term.weight > 0 and len(term.factors) == 1 and is_wiring(term.factors[0])


def _multiple_by_signed_digits(term: Term, y: Sequence[int], builder: PlanBuilder) -> None:
    """255·x is 256·x - x. The highest copy that is added is loaded instead, for nothing."""
    added = [1 << position for position, sign in signed_digits(term.weight, len(y)) if sign > 0]
    if added:
        _first_then(term._replace(weight=added[-1]), [term._replace(weight=term.weight - added[-1])], y, builder)


def _first_then(first: Term, rest: Sequence[Term], y: Sequence[int], builder: PlanBuilder) -> None:
    (least, most), shift = bounds(first.value), first.weight.bit_length() - 1
    builder.load(y[shift : None if least < 0 else most.bit_length()], first._replace(weight=1).value)
    counting.add_terms([term for term in rest if term.weight], y, None if least < 0 else most, builder)


def _division(value: Apply, y: Sequence[int], builder: PlanBuilder) -> None:
    dividend, divisor, n, m = value.args
    assert isinstance(n, Const) and isinstance(m, Const)
    builder.load(y[: n.value], dividend)
    divide(y, low(divisor, m.value), m.value, builder)
