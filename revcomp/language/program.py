"""A whole .rev file, with those that it imports: constants, gates and oracles."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from lark import Token, Tree

from revcomp.ir.expression import Const
from revcomp.ir.model import Function, Rule, with_notes, with_rules
from revcomp.language import expressions
from revcomp.language.definitions import Definition, define
from revcomp.language.imported import definition_of
from revcomp.language.parser import Node, Source, contains, parse_tree
from revcomp.language.replacements import constant_of
from revcomp.language.rules import PARAMETERS, rule_of
from revcomp.language.scope import Loops, Scope
from revcomp.language.values import Numbers, Value
from revcomp.support import limits
from revcomp.support.choices import choose, suggestion
from revcomp.support.errors import InputError, Place, plural, show
from revcomp.support.fingerprint import fingerprint
from revcomp.support.text import decode, printable

Loader = Callable[[Path], Function]
_LIBRARY = Path(__file__).parent.parent / "library"


def parse(
    text: str, file: str, name: str | None, constants: Mapping[str, object], folder: Path | None, load: Loader
) -> Function:
    """The definition called `name`, or else the last. Imports are read from `folder`, by `load` if not .rev.

    Every definition of this file is checked. One with parameters, or of another file, is checked when it is called.
    """
    program = _Program(constants, load)
    module = program.read(Source(file, text), folder, Path(file).resolve() if folder else None)
    if unused := [key for key in constants if key not in program.declared]:
        raise InputError(
            f"{file} has no constant {show(unused[0])}{suggestion(str(unused[0]), program.declared)} to replace; "
            "declare it with const"
        )
    own = [template for template in module.templates.values() if template.module is module and not template.statement]
    for template in own[: None if name else -1]:
        if not template.parameters:
            program.instance(template, [], called=True)
    if name is not None:
        return program.finished(_chosen(program, module, name), module)
    if own and own[-1].parameters:
        example = f"{own[-1].name}[{', '.join('1' for _ in own[-1].parameters)}]"
        raise InputError(f"the last definition of {file} takes parameters; give them, as in --function '{example}'")
    if not own:
        raise InputError(f"{file} defines no gate or oracle; add one, such as `gate f(x: 2) {{ perm [0, 2, 1, 3] }}`")
    return program.finished(program.instance(own[-1], []), module)


def _chosen(program: _Program, module: _Module, name: str) -> Definition:
    call = re.fullmatch(r"(\w+)\s*(\[.*\])", name, re.DOTALL) if isinstance(name, str) else None
    template = module.templates[choose(call[1] if call else name, module.templates, "function")]
    given = constant_of(call[2], "--function", program.scope(module)) if call else ()
    values = [Const(int(x)) for x in given.entries] if isinstance(given, Numbers) else given
    if not isinstance(values, list | tuple) or len(values) != len(template.parameters):
        raise InputError(f"{template.takes()}; give them as in --function '{template.name}[...]'")
    return program.instance(template, values)


@dataclass(eq=False)
class _Module:
    source: Source
    constants: dict[str, Value] = field(default_factory=dict)
    templates: dict[str, _Template] = field(default_factory=dict)
    imported: dict[str, Definition] = field(default_factory=dict)
    homes: dict[str, _Module] = field(default_factory=dict)
    """The file that defines each name."""


@dataclass(eq=False)
class _Template:
    node: Node
    module: _Module

    @property
    def name(self) -> Token:
        name: Token = self.node.children[0]
        return name

    @property
    def parameters(self) -> list[Token]:
        return self.node.children[1].children if self.node.children[1] else []

    @cached_property
    def statement(self) -> _Template | None:
        """For a rule, the same gate with what it implements as its body."""
        *head, _, implemented = self.node.children
        if self.node.data != "gate" or implemented is None:
            return None
        return _Template(Tree("gate", [*head, implemented, None]), self.module)

    @cached_property
    def assumes(self) -> bool:
        return contains(self.node, "assume")

    def takes(self) -> str:
        listed = f" ({', '.join(self.parameters)})" if self.parameters else ""
        return f"{self.name} takes {plural(len(self.parameters), 'parameter')}{listed}"


class _Program:
    def __init__(self, replacements: Mapping[str, object], load: Loader) -> None:
        self.replacements, self.load = replacements, load
        self.declared: set[str] = set()
        self.loops = Loops()
        self.notes: dict[str, None] = {}
        self.modules: dict[Path, _Module] = {}
        self.reading: dict[Path | None, str] = {}
        self.instances: dict[tuple[_Template, bytes, bool], Definition] = {}
        self.defining: dict[tuple[_Template, bytes, bool], str] = {}
        limits.allow_recursion(2 * limits.NESTING.most)

    def finished(self, definition: Definition, module: _Module) -> Function:
        rules = [self._rule(each, each.statement) for each in module.templates.values() if each.statement]
        return with_rules(with_notes(definition.function, *self.notes), rules)

    def _rule(self, gate: _Template, statement: _Template) -> Rule:
        for name in (name for name in gate.parameters if name not in PARAMETERS):
            known = ", ".join(f"{key} for {meaning}" for key, meaning in PARAMETERS.items())
            raise gate.module.source.error(f"a rule cannot have the parameter {name}; use {known}", name)

        def instance(values: Sequence[Value], stated: bool) -> Definition:
            return self.instance(statement if stated else gate, values, called=True)

        return rule_of(str(gate.name), gate.parameters, instance)

    def scope(self, module: _Module) -> Scope:
        return Scope(
            module.source,
            module.constants,
            self.loops,
            partial(self.callee, module),
            ChainMap[str, Any](module.templates, module.imported),
            self.notes,
        )

    def read(self, source: Source, folder: Path | None, path: Path | None) -> _Module:
        module = _Module(source := Source(source.file, unicodedata.normalize("NFC", source.text)))
        self.reading[path] = source.file
        for node in parse_tree(source).children:
            name = node.children[0]
            if node.data == "load":
                (self._import_as if node.children[2] else self._import)(module, node, folder)
                continue
            self._claim(module, name, module, name)
            if node.data != "const":
                module.templates[str(name)] = _Template(node, module)
            elif name in self.replacements:
                module.constants[str(name)] = constant_of(self.replacements[name], str(name), self.scope(module))
            else:
                module.constants[str(name)] = expressions.known(self.scope(module), node.children[1], "this")
            if node.data == "const":
                self.declared.add(str(name))
        del self.reading[path]
        return module

    def _claim(self, module: _Module, name: str, home: _Module, token: Token) -> None:
        if name in module.homes and (home is module or module.homes[name] is not home):
            where = (
                f", in {module.homes[name].source.file} and {home.source.file}"
                if module.homes[name] is not home
                else ""
            )
            raise module.source.error(f"{name} is defined twice{where}; rename one of them", token)
        module.homes[str(name)] = home

    def _import_as(self, module: _Module, node: Node, folder: Path | None) -> None:
        _, token, name = node.children
        place, file = module.source.at(token), _file(token[1:-1], folder, module.source.at(token))
        if not file.is_file():
            raise InputError(f"cannot import {printable(str(file))}: there is no such file; check the path", place)
        if file.suffix.lower() == ".rev":
            raise InputError("a .rev file's definitions have names of their own; leave out `as`", place)
        self._claim(module, name, module, name)
        try:
            module.imported[str(name)] = definition_of(self.load(file), str(name), place)
        except InputError as error:
            error.add_context("in an import", place)
            raise

    def _import(self, module: _Module, node: Node, folder: Path | None) -> None:
        name, place = (token := node.children[1])[1:-1], module.source.at(token)
        if not name.lower().endswith(".rev"):
            raise InputError(f"cannot import {show(name)} whole, as it is no .rev file; name it, as in `as f`", place)
        file = _file(name, folder, place)
        path = Path(os.path.realpath(file))
        if path in self.reading:
            chain = " -> ".join([*list(self.reading.values())[list(self.reading).index(path) :], str(file)])
            raise InputError(f"these imports form a cycle: {chain}; move what they share to a third file", place)
        if path not in self.modules:
            limits.NESTING.check(len(self.reading), "these imports have", place)
            limits.IMPORTS.check(len(self.modules) + len(self.reading), "this program imports", place)
            text = _text(file, place)
            try:
                self.modules[path] = self.read(Source(str(file), text), file.parent, path)
            except InputError as error:
                error.add_context("in an import", place)
                raise
        other = self.modules[path]
        for known, home in other.homes.items():
            self._claim(module, known, home, token)
        module.constants.update(other.constants)
        module.templates.update(other.templates)
        module.imported.update(other.imported)

    def callee(self, module: _Module, name: Token, values: Sequence[Value]) -> Definition:
        place = module.source.at(name)
        if name in module.imported and not values:
            return module.imported[name]
        if not (template := module.templates.get(name)):
            hint = suggestion(name, module.templates)
            raise InputError(f"unknown gate {show(str(name))}{hint}; define it in this file, or import it", place)
        if len(values) != len(template.parameters):
            raise InputError(f"{template.takes()}, not {len(values)}; list them in square brackets", place)
        if (key := (template, _key(values), template.assumes)) in self.instances:
            return self.instances[key]
        if key in self.defining:
            chain = " -> ".join([*list(self.defining.values())[list(self.defining).index(key) :], self.defining[key]])
            raise InputError(f"recursion: {chain}; a circuit is finite, so a gate cannot call itself", place)
        limits.NESTING.check(len(self.defining) + 1, "these calls have", place)
        if values:
            limits.INSTANCES.check(len(self.instances), "calls use over", place)
        try:
            return self.instance(template, values, called=True)
        except InputError as error:
            error.add_context(f"in the call of {_label(template, values)}", place)
            raise

    def instance(self, template: _Template, values: Sequence[Value], called: bool = False) -> Definition:
        if (key := (template, _key(values), called and template.assumes)) not in self.instances:
            scope = self.scope(template.module)
            for name, value in zip(template.parameters, values, strict=True):
                if name in scope.names:
                    raise scope.error(f"the parameter {name} is listed twice; rename one of them", name)
                scope.names[str(name)] = value
            self.defining[key] = _label(template, values)
            self.instances[key] = define(scope, template.node, called)
            del self.defining[key]
        return self.instances[key]


def _file(name: str, folder: Path | None, place: Place) -> Path:
    """A name that starts with revcomp/ is of the packaged library, unless there is a file at that path."""
    own = _LIBRARY / name.removeprefix("revcomp/")
    if (
        name.startswith("revcomp/")
        and own.parent == _LIBRARY
        and own.is_file()
        and not (folder and (folder / name).is_file())
    ):
        return own
    if folder is None:
        raise InputError("this text has no folder to import from; pass folder= to revcomp.parse", place)
    return folder / name


def _text(file: Path, place: Place) -> str:
    try:
        if not file.is_file():
            raise InputError(f"cannot import {printable(str(file))}: there is no such file; check the path", place)
        limits.SOURCE_SIZE.check(file.stat().st_size, f"{file} has", place)
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot import {printable(str(file))}: {error.strerror}; check the path", place) from None


def _key(values: Sequence[Value]) -> bytes:
    def plain(value: Value) -> object:
        if isinstance(value, tuple | range):
            return [*map(plain, value)] if isinstance(value, tuple) else ["range", value.start, value.stop, value.step]
        return value.entries if isinstance(value, Numbers) else value

    return fingerprint(*map(plain, values))


def _label(template: _Template, values: Sequence[Value]) -> str:
    shown = ", ".join(show(value.value) if isinstance(value, Const) else "[...]" for value in values)
    return template.name + (f"[{shown}]" if values else "")
