"""Random ordinary code, as an oracle may hold it: variables that are overwritten, under branches and in loops."""

import operator
from dataclasses import replace

from generator import statements
from generator.expressions import condition, expression, natural
from generator.pieces import Forms, Register, Statement, Value, braced, in_order, number, require

form = Forms()


def with_variables(scope):
    """Declarations and statements, and the scope after them. Only the variables can be written."""
    inputs = [register.whole(cell) for register in scope.registers for cell in register.cells]
    scope, lines = scope.freezing(frozenset().union(*(place.bits for place in inputs))), []
    if scope.chance(0.2):
        return _running_sum(scope)
    for _ in range(scope.rng.randint(1, 2)):
        line, scope = _declaration(scope)
        lines.append(line)
    lines.append(_block(scope, 3))
    if scope.chance(0.3):
        line, scope = _exact_variable(scope)
        lines.append(line)
    if scope.chance(0.15):
        line, scope = _counter_in_a_with(scope)
        lines.append(line)
    return in_order(lines), scope


def _declaration(scope):
    name, rng = scope.preamble.fresh("t"), scope.rng
    like = replace(rng.choice(scope.registers), name=name)
    register = like if scope.chance(0.6) else Register(name, rng.randint(1, 6), signed=scope.chance(0.2))
    starts = [expression(scope, rng.randint(0, 1)) for _ in register.cells]
    first = starts[0] if register.length is None else f"[{', '.join(map(str, starts))}]"

    def run(m, backward):
        m.update({cell: register.holding(start.of(m)) for cell, start in zip(register.cells, starts, strict=True)})

    typed = register.declared() if ":" in register.declared() else f"{name}: 1"
    return Statement(f"var {typed} = {first}", run, frozenset()), replace(scope, registers=(*scope.registers, register))


def _exact_variable(scope):
    """One without a type, which never overflows."""
    name, first, term, test = scope.preamble.fresh("n"), expression(scope, 1), expression(scope, 1), condition(scope, 1)

    def run(m, backward):
        m[name] = first.of(m)
        for _ in range(2):
            m[name] = m[name] * 2 - term.of(m) if test.of(m) else m[name]

    text = f"var {name} = {first}\nfor {name}_turn in range(2) {{ if {test} {{ {name} = {name} * 2 - ({term}) }} }}"
    value = Value(name, lambda m: m[name], frozenset(), max(first.size, term.size) + 3, False)
    return Statement(text, run, frozenset()), replace(scope, lets=(*scope.lets, value))


def _running_sum(scope):
    """A variable, with a type or without, that terms are added to under conditions. It is often read."""
    name, first = scope.preamble.fresh("n"), scope.rng.randint(-2, 3)
    typed = Register(name, scope.rng.randint(2, 8), signed=scope.chance(0.4)) if scope.chance(0.5) else None
    turns = [
        (condition(scope, 1), expression(scope, 1), expression(scope, 0) if scope.chance(0.4) else number(0))
        for _ in range(scope.rng.randint(7, 9))
    ]

    def run(m, backward):
        total = first + sum(added.of(m) if test.of(m) else -taken.of(m) for test, added, taken in turns)
        m[name] = typed.reading(typed.holding(total)) if typed else total

    lines = [f"var {typed.declared() if typed else name} = {first}"]
    for test, added, taken in turns:
        otherwise = "" if taken.text == "0" else f" else {{ {name} -= {taken} }}"
        lines.append(f"if {test} {{ {name} += {added} }}{otherwise}")
    size = typed.width if typed else max(each.size for _, *terms in turns for each in terms) + 4
    value = Value(name, lambda m: m[name], frozenset(), size, False)
    return Statement("\n".join(lines), run, frozenset()), replace(scope, lets=(*scope.lets, *[value] * 4))


def _counter_in_a_with(scope):
    """A variable without a type, which one block of a `with` changes and the other reads."""
    name, x = scope.preamble.fresh("n"), scope.target()
    first, step, is_undone = scope.rng.randint(0, 5), scope.rng.randint(1, 3), scope.chance(0.5)
    blocks = [f"{name} += {step}", f"{x.text} += {name}"]

    def run(m, backward):
        m[name] = first if is_undone else first + step
        x.put(m, x.get(m) + (first + step if is_undone else -step))

    compute, act = blocks if is_undone else blocks[::-1]
    text = f"var {name} = {first}\nwith {{ {compute} }} do {{ {act} }}"
    value = Value(name, lambda m: m[name], frozenset(), 4, False)
    return Statement(text, run, x.bits), replace(scope, lets=(*scope.lets, value))


def _block(scope, most):
    return in_order([form.draw(scope) for _ in range(scope.rng.randint(1, most))])


def _storing(x, sign, value, combine):
    return Statement(f"{x.text} {sign} {value}", lambda m, _: x.put(m, combine(x.get(m), value.of(m))), x.bits)


@form(5)
def overwrite(scope):
    return _storing(scope.target(lambda place: True), "=", expression(scope, 2), lambda old, new: new)


@form(6)
def augmented(scope):
    signs = {"+=": operator.add, "-=": operator.sub, "^=": operator.xor, "|=": operator.or_, "&=": operator.and_}
    sign = scope.rng.choice(list(signs))
    return _storing(scope.target(), sign, expression(scope, scope.rng.randint(0, 1)), signs[sign])


@form(3)
def shifted_or_divided(scope):
    signs = {">>=": operator.rshift, "<<=": operator.lshift, "%=": operator.mod, "//=": operator.floordiv}
    sign = scope.rng.choice(list(signs))
    by = natural(scope, 0, 2) if sign in (">>=", "<<=") and scope.chance(0.4) else number(scope.rng.randint(1, 5))
    return _storing(scope.target(), sign, by, signs[sign])


@form(2)
def compare_and_swap(scope):
    a = scope.target(lambda place: True)
    b = scope.hiding(a).target(lambda place: (place.width, place.modulus) == (a.width, a.modulus))

    def run(m, backward):
        if (left := a.get(m)) > (right := b.get(m)):
            a.put(m, right)
            b.put(m, left)

    text = f"if {a.text} > {b.text} {{ {a.text}, {b.text} = {b.text}, {a.text} }}"
    return Statement(text, run, a.bits | b.bits)


@form(2)
def reversible_statement(scope):
    require(scope.depth > 0)
    return statements.form.draw(scope.deeper())


@form(4)
def branch_on_anything(scope):
    require(scope.depth > 0)
    test, yes = condition(scope, 1), _block(scope.deeper(), 2)
    no = _block(scope.deeper(), 1) if scope.chance(0.5) else in_order([])
    text = f"if {test} {braced(yes.text)}" + (f" else {braced(no.text)}" if no.text else "")
    return Statement(text, lambda m, _: (yes if test.of(m) else no).run(m, False), yes.writes | no.writes)


@form(2)
def bounded_while(scope):
    require(scope.depth > 0)
    test, body, limit = condition(scope, 1), _block(scope.deeper(), 2), scope.rng.randint(1, 4)

    def run(m, backward):
        for _ in range(limit):
            if test.of(m):
                body.run(m, False)

    return Statement(f"while {test} limit {limit} {braced(body.text)}", run, body.writes)
