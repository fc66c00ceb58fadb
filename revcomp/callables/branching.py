"""Runs both sides of a branch on a symbolic condition, and follows what they do to variables and objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

from revcomp.callables.containers import Aliases, Container, items_of, reachable, refill, same_items, watch
from revcomp.callables.joining import Joiner, value_of
from revcomp.callables.tracing import NotTraceable, Symbol
from revcomp.callables.watching import watcher
from revcomp.ir.expression import Const, Expr, combined, negation
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.logic.wiring import is_wiring
from revcomp.routines.routine import Routine
from revcomp.support.errors import Place


class Branching:
    """`scopes` holds the variables of each function that is running. If `as_formula`, no statement is made."""

    def __init__(self, inputs: int, as_formula: bool) -> None:
        self.routine, self.as_formula = Routine(inputs), as_formula
        self.scopes: list[dict[str, Any]] = []
        self.aliases = Aliases()
        self.frozen: set[int] = set()
        """The variables and lists around a running `any` or `all`. We work out every item, where Python may stop."""
        self._open_branches = 0
        self._outside: dict[int, Container] = {}
        self._uses = Counter[int]()
        self._changed_if: dict[int, tuple[Any, list[Expr]]] = {}
        """Objects whose changes cannot be put back, each with the tests of the sides that changed it."""

    def use(self, value: Any, place: Callable[[], Place]) -> None:
        """An object that some sides changed is right only on their inputs. An iterator is taken to move on."""
        if isinstance(value, Iterator):
            self._uses[id(value)] += 1
        if id(value) in self._changed_if:
            kind = type(value).__name__
            if self.as_formula:
                raise NotTraceable(f"a branch on the input has changed this {kind}; use a list")
            text = f"every branch that changes this {kind} was taken; use a list, which may differ between inputs"
            self.routine.require(combined(Op.AND, self._changed_if[id(value)][1]), text, place())

    def from_outside(self, value: Any) -> Any:
        """Notes the lists in a global or an attribute, which a branch does not put back."""
        if type(value) in (list, dict, tuple) and id(value) not in self._outside:
            self._outside.update({id(each): each for each in (value, *reachable([value]))})
        return value

    @contextmanager
    def changing(self, roots: Sequence[Any]) -> Iterator[None]:
        """Follows up what the block does to the lists under the roots."""
        guards_outside = bool(self._open_branches and self._outside)
        watched = reachable(roots) if self.aliases or guards_outside or self.frozen else []
        before = [each.copy() for each in watched]
        yield
        for changed in [each for each, old in zip(watched, before, strict=True) if not same_items(each, old)]:
            self.check_unfrozen(changed)
            is_outside = guards_outside and id(changed) in self._outside
            if is_outside and not any(each is changed for each in reachable(self.scopes)):
                raise NotTraceable("a branch on the input changes a list from outside the function; make it a local")
            if changed in self.aliases:
                self._change_aliases_of(changed)

    def _change_aliases_of(self, changed: Container) -> None:
        others = [each for each in reachable(self.scopes) if each is not changed and each in self.aliases]
        for other in others:
            if (are_one := self.aliases.are_one(changed, other)) != Const(0):
                self.either(are_one, partial(refill, other, changed.copy()), lambda: None)

    def check_unfrozen(self, container: Container) -> None:
        if id(container) in self.frozen:
            raise NotTraceable("any and all may stop early, and their items change a variable; write a loop")

    def held(self, value: Any) -> Any:
        """The value with its work done once, in a variable of its own."""
        if isinstance(value, Symbol) and not self.as_formula and value.expr.height:
            is_free = value.expr.height < 4 and is_wiring(value.expr)
            return value if is_free else value_of(self.routine.hold(value.expr))
        if type(value) is tuple and any(isinstance(each, Symbol) for each in value):
            return tuple(map(self.held, value))
        if type(value) is list:
            value[:] = [self.held(each) if isinstance(each, Symbol) else each for each in value]
        return value

    def either(self, condition: Expr, yes: Callable[[], Any], no: Callable[[], Any], as_statement: bool = False) -> Any:
        """What `yes` gives if the condition holds, and what `no` does if not."""
        routine, containers = self.routine, reachable(self.scopes)
        test = condition if self.as_formula else routine.ready(condition)
        watcher().meet(test)
        before = [each.copy() for each in containers]
        objects = [each for own in containers for each in items_of(own) if _can_change(each)]
        sides, results, ends = list[list[PlacedStep]](), [], list[dict[int, Container]]()
        for holds, taken, act in ((condition, test, yes), (negation(condition), negation(test), no)):
            watched = [(each, self._watch(each)) for each in objects]
            with routine.side(holds) as parts, watcher().under(taken):
                self._open_branches += 1
                results.append(act())
                self._open_branches -= 1
            sides.append(parts)
            for each, has_changed in watched:
                if has_changed():
                    self._changed_if.setdefault(id(each), (each, []))[1].append(taken)
            ends.append({id(each): each.copy() for each in containers})
            for each, contents in zip(containers, before, strict=True):
                refill(each, contents)
        changed = {key for key in ends[0] if not same_items(ends[0][key], ends[1][key])}
        joiner = Joiner(routine, self.aliases, test, (condition, negation(condition)), sides, ends)
        joiner.as_formula = self.as_formula or not (any(sides) or changed or as_statement)
        for each in containers:
            first, second = (end[id(each)] for end in ends)
            refill(each, joiner.contents(first, second) if id(each) in changed else first)
        result = joiner.joined(*results)
        routine.branch(test, sides[0], sides[1])
        return result

    def _watch(self, value: Any) -> Callable[[], bool]:
        uses = self._uses[id(value)]
        return (lambda: self._uses[id(value)] > uses) if isinstance(value, Iterator) else watch(value)


def _can_change(value: Any) -> bool:
    """Whether it is an object that may change, other than a plain list or dict. Our own values never do."""
    if type(value) in (int, Symbol, list, dict, tuple, bool):
        return False
    return not callable(value) and not isinstance(value, ModuleType)
