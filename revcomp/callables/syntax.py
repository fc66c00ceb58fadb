"""Runs a Python function through its syntax tree, on symbolic integers, and so turns it into ordinary code.

Whatever does not depend on the arguments is simply computed. A branch that does runs both of its sides, and joins what
they leave, so the work grows with the statements and not with the paths. `return`, `break` and `continue` set a flag,
and the statements after them run only where it is clear.
"""

from __future__ import annotations

import ast
import functools
import inspect
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from types import FunctionType, MethodType
from typing import Any

from revcomp.callables.joining import NO_RESULT, Unusable, returning
from revcomp.callables.library import Library, Members, connected, is_symbolic
from revcomp.callables.sources import syntax_of
from revcomp.callables.syntax_expressions import Expressions, Frame, arithmetic, quoting
from revcomp.callables.tracing import NotTraceable, Symbol, Traced, check_unhidden, expression_of
from revcomp.callables.watching import watching
from revcomp.ir.expression import Const, Expr, bits, negation
from revcomp.ir.operations import Op
from revcomp.ir.steps.blocks import Block
from revcomp.routines import functions
from revcomp.support import limits
from revcomp.support.errors import InputError, Place

_RESULT, _RETURNED, _BROKE, _CONTINUED, _SHARED = "<result>", "<returned>", "<broke>", "<continued>", "<nonlocal>"
_JUMPS = (ast.Return, ast.Break, ast.Continue, ast.Raise)


def translate(function: Any, widths: Sequence[int], max_turns: int | None, as_formula: bool) -> Traced:
    runner = _Runner(sum(widths), as_formula, max_turns)
    arguments = [Symbol(bits(width, sum(widths[:i]))) for i, width in enumerate(widths)]
    if not isinstance(own := runner.readable(function), _Function | partial):
        raise NotTraceable("its source is not to be had; define it in a file or a notebook")
    limits.allow_recursion(8 * limits.NESTING.most)
    with watching() as seen:
        result = own(*arguments)
    check_unhidden(seen)
    values = [expression_of(each) for each in (result if isinstance(result, tuple | list) else [result])]
    if not values or len(found := [value for value in values if value is not None]) < len(values):
        why = result.why if isinstance(result, Unusable) else "it is something else"
        raise InputError(f"the function must return integers on every path, but {why}", runner.first_place)
    results = found if as_formula else runner.routine.results(found)
    return Traced(results, list(seen.outcomes), Block(runner.routine.width, tuple(runner.routine.parts)))


@dataclass(frozen=True)
class _Function:
    """A function whose body is run from its syntax. `frame` has the variables around it."""

    runner: _Runner
    node: ast.FunctionDef | ast.Lambda
    frame: Frame
    signature: inspect.Signature

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        bound = self.signature.bind(*arguments, **options)
        bound.apply_defaults()
        own = {name: self.runner.held(value) for name, value in bound.arguments.items()}
        return self.runner.run(self.node, replace(self.frame, names=self.frame.names.new_child(own), comprehensions=0))


class _Runner(Expressions):
    def __init__(self, inputs: int, as_formula: bool, max_turns: int | None) -> None:
        super().__init__(inputs, as_formula)
        self.max_turns, self.depth = max_turns, 0
        self.first_place: Place | None = None

    def readable(self, function: Any) -> Any:
        """The same callable, run from its syntax if that can be found."""
        if isinstance(function, partial):
            inner = self.readable(function.func)
            return function if inner is function.func else partial(inner, *function.args, **function.keywords)
        if isinstance(function, MethodType):
            inner = self.readable(function.__func__)
            return function if inner is function.__func__ else partial(inner, function.__self__)
        if isinstance(function, functools._lru_cache_wrapper):
            return self.readable(function.__wrapped__)
        if not isinstance(function, FunctionType):
            is_instance = isinstance(getattr(type(function), "__call__", None), FunctionType)  # noqa: B004
            return self.readable(function.__call__) if is_instance and not isinstance(function, _Function) else function
        if not (found := syntax_of(function)) or inspect.isgeneratorfunction(function):
            return function
        node, source = found
        self.first_place = self.first_place or source.at(node)
        outer = ChainMap(inspect.getclosurevars(function).nonlocals, function.__globals__)  # type: ignore[arg-type]
        signature = inspect.signature(function, follow_wrapped=False)
        return _Function(self, node, Frame(ChainMap(), outer, source), signature)

    def function(self, node: ast.Lambda | ast.FunctionDef, frame: Frame) -> Any:
        kind, given = inspect.Parameter, node.args
        positional = [kind(each.arg, kind.POSITIONAL_OR_KEYWORD) for each in (*given.posonlyargs, *given.args)]
        for i, default in enumerate(given.defaults, len(positional) - len(given.defaults)):
            positional[i] = positional[i].replace(default=self.value(default, frame))
        named = [
            kind(each.arg, kind.KEYWORD_ONLY, default=self.value(default, frame) if default else kind.empty)
            for each, default in zip(given.kwonlyargs, given.kw_defaults, strict=True)
        ]
        rest = [kind(given.vararg.arg, kind.VAR_POSITIONAL)] if given.vararg else []
        more = [kind(given.kwarg.arg, kind.VAR_KEYWORD)] if given.kwarg else []
        return _Function(self, node, frame, inspect.Signature([*positional, *rest, *named, *more]))

    def call(self, function: Any, arguments: list[Any], options: dict[str, Any], library: Library) -> Any:
        if any(function is each for each in (min, max, any, all)):
            arguments = [each.items if isinstance(each, Members) else each for each in arguments]
        if (own := library.function(function)) is not None:
            arguments = [list(each) if isinstance(each, Iterator) else each for each in arguments]
        if not is_symbolic([*arguments, *options.values()]) and not (own and options.get("key")):
            return self._invoke(function, arguments, options)
        if function is range:
            raise NotTraceable("the number of turns depends on the input; use a fixed range and break, or while")
        arguments = [self.readable(each) if isinstance(each, FunctionType) else each for each in arguments]
        options = {
            name: self.readable(each) if isinstance(each, FunctionType) else each for name, each in options.items()
        }
        return self._invoke(own or self.readable(function), arguments, options)

    def _invoke(self, function: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
        """A function that is run from its syntax follows up its own changes."""
        if isinstance(function, _Function) or function is len:
            return function(*arguments, **options)
        with self.changing([getattr(function, "__self__", None), *arguments]):
            return function(*arguments, **options)

    def run(self, node: ast.FunctionDef | ast.Lambda, frame: Frame) -> Any:
        limits.NESTING.check(self.depth + 1, "these calls have", frame.source.at(node))
        self.scopes += (added := frame.names.maps)  # type: ignore[arg-type]
        self.depth += 1
        try:
            if isinstance(node, ast.Lambda):
                return self.value(node.body, frame)
            own = frame.names.maps[0]
            own.update({_RESULT: NO_RESULT, _RETURNED: False, _BROKE: False, _CONTINUED: False})
            self._block(node.body, frame)
            if own[_RESULT] is NO_RESULT or own[_RESULT] is None:
                return None
            self._require(self.condition(own[_RETURNED]), "the function returns a value", node, frame)
            return own[_RESULT]
        finally:
            self.depth -= 1
            del self.scopes[-len(added) :]

    def _unless(self, flags: Sequence[str], act: Callable[[], Any], frame: Frame) -> None:
        """Where the action runs, the flags are clear. Elsewhere one is known to be set, if only one can be."""
        own = frame.names.maps[0]

        def cleared() -> None:
            own.update(dict.fromkeys(flags, False))
            act()

        def stopped() -> None:
            if len(possible := [flag for flag in flags if isinstance(own[flag], Symbol) or own[flag]]) == 1:
                own[possible[0]] = True

        self.choose(connected(Op.OR, [own[flag] for flag in flags]), stopped, cleared)

    def _block(self, statements: Sequence[ast.stmt], frame: Frame) -> None:
        own, flags = frame.names.maps[0], (_RETURNED, _BROKE, _CONTINUED)
        for done, node in enumerate(statements, 1):
            rest = list(statements[done:])
            if isinstance(node, ast.If) and rest and (_jumps(node.body) or _jumps(node.orelse)):
                yes, no = ([*side, *([] if _jumps(side) else rest)] for side in (node.body, node.orelse))
                self._if(node.test, yes, no, frame)
                return
            with quoting(node, frame):
                self._statement(node, frame)
            if any(isinstance(own[flag], Symbol) or own[flag] for flag in flags):
                if rest:
                    self._unless(flags, partial(self._block, rest, frame), frame)
                return

    def _if(self, test: ast.expr, yes: Sequence[ast.stmt], no: Sequence[ast.stmt], frame: Frame) -> None:
        self.choose(self.value(test, frame), partial(self._block, yes, frame), partial(self._block, no, frame))

    def _statement(self, node: ast.stmt, frame: Frame) -> None:
        own, value = frame.names.maps[0], partial(self.value, frame=frame)
        match node:
            case ast.Assign(targets, given):
                found = self.held(value(given))
                for target in targets:
                    self.assign(target, found, frame)
            case ast.AnnAssign(target, _, given):
                if given:
                    self.assign(target, self.held(value(given)), frame)
            case ast.AugAssign(target, sign, given):
                old, change = value(target), value(given)
                with self.changing([old]):
                    new = arithmetic(type(sign), old, change, in_place=True)
                if new is not old or isinstance(old, Symbol | int):
                    self.assign(target, self.held(new), frame)
            case ast.If(test, yes, no):
                self._if(test, yes, no, frame)
            case ast.For():
                self._loop(node, self._items(node, frame), frame)
            case ast.While():
                self._loop(node, self._tests(node, frame), frame)
            case ast.Return(given):
                own.update({_RESULT: returning(own[_RESULT], given and value(given)), _RETURNED: True})
            case ast.Break() | ast.Continue():
                own[_BROKE if isinstance(node, ast.Break) else _CONTINUED] = True
            case ast.Assert(test):
                self._require(self.condition(value(test)), "this assertion holds", node, frame)
            case ast.Raise():
                self._require(Const(0), "the function raises no exception", node, frame)
                own[_RETURNED] = True
            case ast.FunctionDef(name, decorator_list=[]):
                own[name] = self.function(node, frame)
            case ast.Nonlocal(names):
                own[_SHARED] = frozenset([*own.get(_SHARED, ()), *names])
            case ast.Import() | ast.ImportFrom(level=0):
                exec(compile(ast.Module([node], []), frame.source.file, "exec"), {}, own)
            case ast.Expr(given):
                value(given)
            case ast.Pass():
                pass
            case _:
                raise NotTraceable(f"Python's {type(node).__name__} statement is not supported")

    def _require(self, condition: Expr, text: str, node: ast.stmt, frame: Frame) -> None:
        if condition != Const(1):
            if self.as_formula:
                raise NotTraceable(f"it cannot be shown here that {text}")
            self.routine.require(condition, text, frame.source.at(node))

    def _items(self, node: ast.For, frame: Frame) -> Iterator[Callable[[], None]]:
        def turn(item: Any) -> None:
            self.assign(node.target, item, frame)
            self._block(node.body, frame)

        return (partial(turn, each) for each in self.counted(self.value(node.iter, frame)))

    def _tests(self, node: ast.While, frame: Frame) -> Iterator[Callable[[], None]]:
        """The turns of a while. Once its test is false, nothing runs that could make it true again."""
        own, depending, is_over, was_left = frame.names.maps[0], 0, False, False

        def turn() -> None:
            nonlocal depending, is_over
            test = self.condition(self.value(node.test, frame))
            is_over = test == Const(0)
            depending += not is_over and (was_left or not isinstance(test, Const))
            if depending and self.max_turns is None:
                raise NotTraceable("this loop's turns depend on the input; pass max_turns=N, the most that any needs")
            if depending > (self.max_turns or 0):
                text = f"this loop ends within max_turns={self.max_turns}"
                is_over, ended = True, Const(0) if isinstance(test, Const) else negation(test)
                self._require(ended, text, node, frame)
            elif not is_over:
                self.choose(Symbol(test), partial(self._block, node.body, frame), lambda: None)

        for _ in self.counted(count()):
            if is_over:
                return
            was_left = any(isinstance(own[flag], Symbol) for flag in (_RETURNED, _BROKE))
            yield turn

    def _loop(self, node: ast.For | ast.While, turns: Iterator[Callable[[], None]], frame: Frame) -> None:
        own, flags = frame.names.maps[0], (_RETURNED, _BROKE)

        def whole_turn(turn: Callable[[], None]) -> None:
            turn()
            own[_CONTINUED] = False

        for turn in turns:
            self._unless(flags, partial(whole_turn, turn), frame)
            if any(not isinstance(own[flag], Symbol) and own[flag] for flag in flags):
                break
        broke, own[_BROKE] = own[_BROKE], False
        if node.orelse:
            self.choose(
                broke, lambda: None, partial(self._unless, flags, partial(self._block, node.orelse, frame), frame)
            )

    def assign(self, target: ast.expr, value: Any, frame: Frame) -> None:
        match target:
            case ast.Name(name):
                maps = frame.names.maps
                shared = name in maps[0].get(_SHARED, ())
                variables: Any = next((each for each in maps[1:] if shared and name in each), maps[0])
                self.check_unfrozen(variables)
                variables[name] = self.held(value)
            case ast.Tuple(items) | ast.List(items):
                for each, part in _unpacked(items, list(value)):
                    self.assign(each, part, frame)
            case ast.Subscript(owner, index):
                container, position = self._owners(owner, frame), self.value(index, frame)
                with self.changing([container]):
                    self._store(container, position, self.held(value), frame, target)
            case _:
                raise NotTraceable("only names and items of lists can be assigned")

    def _owners(self, node: ast.expr, frame: Frame) -> Any:
        """The list that an item is assigned in. One that the input picks would be only a copy."""
        if isinstance(node, ast.Subscript) and isinstance(self.value(node.slice, frame), Symbol):
            raise NotTraceable("the input picks the list that is assigned in; use one flat list")
        return self.value(node, frame)

    def _store(self, owner: Any, index: Any, value: Any, frame: Frame, node: ast.expr) -> None:
        if not isinstance(owner, list | dict) and (is_symbolic([index, value]) or self.routine.guards):
            raise NotTraceable(f"a {type(owner).__name__} cannot hold what depends on the input; use a list")
        if not isinstance(index, Symbol):
            owner[index] = value
            return
        index = self.held(index)
        self.routine.defined(functions.index_check(index.expr, len(owner), frame.source.at(node)))
        self.scopes.append({"": owner})
        for case in functions.index_values(index.expr, len(owner)):
            self.choose(index == case, partial(owner.__setitem__, case, value), lambda: None)
        self.scopes.pop()


def _jumps(statements: Sequence[ast.stmt]) -> bool:
    """Whether they never run to their end."""
    last = statements[-1] if statements else None
    return isinstance(last, _JUMPS) or (isinstance(last, ast.If) and _jumps(last.body) and _jumps(last.orelse))


def _unpacked(targets: Sequence[ast.expr], values: list[Any]) -> list[tuple[ast.expr, Any]]:
    for i, target in enumerate(targets):
        if isinstance(target, ast.Starred):
            end = len(values) - (len(targets) - i - 1)
            plain = [*targets[:i], target.value, *targets[i + 1 :]]
            return list(zip(plain, [*values[:i], values[i:end], *values[max(i, end) :]], strict=True))
    return list(zip(targets, values, strict=True))
