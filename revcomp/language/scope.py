"""The names that a piece of a program can see, and the loops that it stands in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from lark import Token

from revcomp.fixed_point.arithmetic import PI
from revcomp.ir.expression import Const, Expr, Obligation
from revcomp.ir.statements import TypedWires
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.language.parser import Node, Source
from revcomp.language.values import Named, Value, item, length, named
from revcomp.support import limits
from revcomp.support.choices import suggestion
from revcomp.support.errors import InputError, Place, plural, show
from revcomp.support.text import printable


class CallOf(NamedTuple):
    """A call whose arguments' types may not be its parameters'.

    It `needs` some registers to be in a range that they are not declared to have, and it `risks` taking others out of
    their own.
    """

    part: PlacedStep
    needs: list[TypedWires]
    risks: list[TypedWires]


class Callee(Protocol):
    """A gate or an oracle with its parameters settled."""

    def part_on(self, scope: Scope, name: Token, nodes: Sequence[Node], names: Sequence[str]) -> CallOf: ...

    def value_on(self, scope: Scope, name: Token, values: Sequence[Value], nodes: Sequence[Node]) -> Value: ...


@dataclass
class Loops:
    """Shared by a whole program. `open` multiplies the lengths of the loops now running, across calls."""

    open: int = 1
    turns: int = 0


@dataclass(frozen=True)
class Scope:
    """`callee` gives the definition that a name stands for with some parameters. `defined` lists those names."""

    source: Source
    constants: Mapping[str, Value]
    loops: Loops
    callee: Callable[[Token, Sequence[Value]], Callee]
    defined: Mapping[str, object]
    notes: dict[str, None]
    """Warnings for the summary, each once."""
    names: dict[str, Value | Named] = field(default_factory=dict)
    fixed: Mapping[Expr, Const] = field(default_factory=dict)
    """The indices in registers that are taken to have one value, in one case of a statement."""
    holding: Callable[[], Sequence[Expr]] = tuple
    """Gives the conditions that hold at this point, which may be what keeps a real value defined."""
    owe: Callable[[Obligation], Obligation] | None = None
    """In ordinary code, has the whole program show what a real value needs, since its variables' types may not."""

    def error(self, message: str, node: Node | Token) -> InputError:
        return self.source.error(message, node)

    def inner(self) -> Scope:
        return replace(self, names=dict(self.names))

    def fixing(self, index: Expr, value: int) -> Scope:
        return replace(self, fixed={**self.fixed, index: Const(value)})

    def given(self, condition: Expr) -> Scope:
        """The same names, where the condition holds too."""
        return replace(self, holding=lambda: [*self.holding(), condition]) if condition.reads else self

    def lookup(self, name: Token) -> Value:
        found = self.names[name] if name in self.names else self.constants.get(name, PI if name == "pi" else None)
        if found is None:
            hint = suggestion(name, [*self.names, *self.constants])
            raise self.error(
                f"unknown name {show(str(name))}{hint}; declare it as a register or an earlier const", name
            )
        if isinstance(found, Named) and found.changed:
            raise self.error(
                f"{name} is a value of registers that line {found.changed.line} has changed since; "
                "use it before that, or name it again",
                name,
            )
        return found.value if isinstance(found, Named) else found

    def bind(self, names: Node, value: Value) -> None:
        """Names a value, or each of its items if there are several names."""
        count = len(names.children)
        if count > 1 and length(value) != count:
            raise self.error(f"these {count} names need a list of {plural(count, 'value')}; give each one", names)
        for i, name in enumerate(names.children):
            self.names[str(name)] = named(item(value, i) if count > 1 else value)

    def note_change(self, wires: int, place: Place) -> None:
        for found in self.names.values():
            if isinstance(found, Named) and found.reads & wires and not found.changed:
                found.changed = place

    def loop(self, keyword: Token, names: Node, over: Value, turn: Callable[[Scope], None]) -> None:
        """Runs `turn` for each item, with the names bound to it."""
        if (count := length(over)) is None:
            raise self.error("a loop needs a range, a list, an array or a register; write range(n) for n turns", names)
        with self.counting(count, keyword):
            self.names[""] = named(over)  # So that a turn cannot use an item that an earlier one has changed.
            for i in range(count):
                scope = self.inner()
                scope.bind(names, item(over, i))
                if isinstance(whole := self.names[""], Named):
                    scope._inherit(names, whole)
                try:
                    turn(scope)
                except InputError as error:
                    error.add_context(f"in the turn with {scope._shown(names, i)}", self.source.at(keyword))
                    raise

    @contextmanager
    def counting(self, count: int, node: Node | Token) -> Iterator[None]:
        before, place = self.loops.open, self.source.at(node)
        limits.LOOP.check(before * count, "this has", place)
        limits.TURNS.check(self.loops.turns + count, "this program's loops have", place)
        self.loops.open, self.loops.turns = before * count, self.loops.turns + count
        try:
            yield
        finally:
            self.loops.open = before

    def _inherit(self, names: Node, whole: Named) -> None:
        for name in names.children:
            if isinstance(own := self.names[name], Named):
                own.changed = whole.changed

    def _shown(self, names: Node, turn: int) -> str:
        values = ((name, self.names[name]) for name in names.children)
        return printable(
            ", ".join(f"{n} = {show(v.value)}" if isinstance(v, Const) else f"{n} from item {turn}" for n, v in values)
        )
