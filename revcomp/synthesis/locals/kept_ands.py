"""Does a statement of ordinary code with each of its ANDs on a wire of its own, where it stays.

That takes the most wires and the fewest Toffolis: one for each AND, and with measurement none to undo it. A result
that is a parity, such as a bit of a sum, takes over the wire of an AND that no other result needs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, reduce

from revcomp.circuit.gate import Gate, flip
from revcomp.ir.expression import Expr, Lookup, Tabulated, applied, operands, operation_of, rewritten, walk
from revcomp.ir.operations import Op
from revcomp.ir.ranges import bounds
from revcomp.ir.statements import Branch, Store
from revcomp.ir.step import Step
from revcomp.logic import statements
from revcomp.logic.blast import word_of
from revcomp.logic.wiring import ON, Digit, wires_of
from revcomp.logic.xor_and import ONE, UNIT, ZERO, Node, NoLogicForm, Signal, XorAndGraph
from revcomp.synthesis.arithmetic.rewriting import plain_form
from revcomp.synthesis.networks.cells import cells_of
from revcomp.synthesis.networks.fewer_ands import best_of_full_searches, optimized
from revcomp.synthesis.networks.network import logic_under
from revcomp.synthesis.networks.xag import toggle

_MOST_ANDS, _LONGEST_LIST = 20_000, 16
_FEW_ANDS, _MOST_OPTIMISED = 32, 200
"""A small table's first graph is far from its best, so a statement that has one is optimised if it is this small."""


def with_kept_ands(
    step: Step, word: Sequence[Digit], wanted: Sequence[int], unused: int
) -> tuple[list[Gate], list[Digit], int] | None:
    """The gates, the digits of the wanted wires, and the first wire still unused. None if another way suits better."""
    nodes = [node for value in _values(step) for node in walk(value)]
    if any(map(_has_a_better_route, nodes)):
        return None
    graph = XorAndGraph(unused, binary=True, most_nodes=_MOST_ANDS)
    try:
        signals = statements.run(graph, step, [*map(_signal, word)], _read)
    except NoLogicForm:
        return None
    logic = logic_under(graph, [signals[wire] for wire in wanted])
    if logic.ands <= _MOST_OPTIMISED and any(isinstance(node, Lookup) for node in nodes):
        searched = best_of_full_searches(logic) if logic.ands <= _FEW_ANDS else optimized(logic, "fast", 0)
        logic = min(logic, searched, key=lambda each: each.ands)
    cells, results = cells_of(logic, 2)
    gates = [gate for wire, cell in cells.nodes.items() for gate in toggle(cell, wire, {})]
    unused, fixes, found = unused + len(cells.nodes), list[Gate](), dict[Node, Digit]()
    readers = Counter(term for cell in {*results} for term in cell.plus)
    for cell in dict.fromkeys(results):
        terms = sorted(cell.plus - ONE)
        hosts = [term for term in terms if term in cells.nodes and readers[term] == 1]
        if not cell.products and not terms:
            found[cell] = ON if cell.plus else None
        elif not cell.products and len(terms) == 1 and not (UNIT in cell.plus and hosts):
            found[cell] = ~terms[0] if UNIT in cell.plus else terms[0]
        elif hosts and not cell.products:
            found[cell] = hosts[-1]
            fixes += [flip(hosts[-1], *([] if term == UNIT else [term])) for term in sorted(cell.plus - {hosts[-1]})]
        else:
            found[cell], unused = unused, unused + 1
            gates += toggle(cell, unused - 1, {})
    return gates + fixes, [found[cell] for cell in results], unused


def _signal(digit: Digit) -> Signal:
    own = frozenset(wires_of([digit]))
    return ZERO if digit is None else own if own == {digit} else own ^ ONE


def _values(step: Step) -> list[Expr]:
    own = [step.condition] if isinstance(step, Branch) else step.results if isinstance(step, Store) else []
    return [*own, *(value for inner in step.inner for value in _values(inner))]


def _has_a_better_route(node: Expr) -> bool:
    if isinstance(node, Lookup):
        return len(node.table) > _LONGEST_LIST
    return isinstance(node, Tabulated) or operation_of(node) in (Op.GF_MUL, Op.POW_MOD)


def _read(graph: XorAndGraph, value: Expr, width: int, wires: Sequence[Signal]) -> list[Signal]:
    return word_of(graph, _prepared(value, width), width, wires)


@lru_cache(maxsize=1 << 10)
def _prepared(value: Expr, width: int) -> Expr:
    """Long words are added one at a time. That takes as many ANDs as by columns, and is far easier to prove."""

    def in_pairs(node: Expr) -> Expr:
        if operation_of(node) is not Op.ADD or min(bounds(term).width for term in operands(node) if term.reads) < 3:
            return node
        return reduce(lambda total, term: applied(Op.ADD, total, term), operands(node))

    return rewritten(plain_form(value, width), lambda node: in_pairs(node) if node.reads else node)
