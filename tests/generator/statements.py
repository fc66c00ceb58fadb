"""Random statements: those that move states, and those that hold others."""

from dataclasses import replace

from generator import assignments
from generator.assignments import changing
from generator.expressions import condition, expression
from generator.pieces import Forms, Register, Statement, Value, braced, in_order, require

form = Forms()


def statements(scope, most):
    return in_order([form.draw(scope) for _ in range(scope.rng.randint(1, most))])


@form(22)
def assignment(scope):
    return assignments.form.draw(scope)


@form(1)
def flip(scope):
    x = scope.target()
    return changing(x, f"flip {x.text}", lambda v, m: ~v, lambda v, m: ~v)


@form(2)
def swap(scope):
    a = scope.target(lambda place: True)
    b = scope.hiding(a).target(lambda place: (place.width, place.modulus) == (a.width, a.modulus))

    def run(m, backward):
        left, right = a.raw(m), b.raw(m)
        a.put(m, right)
        b.put(m, left)

    return Statement(f"swap {a.text}, {b.text}", run, a.bits | b.bits)


def _moving(x, text, moves):
    sources = {image: state for state, image in moves.items()}

    def moved(table):
        def move(v, m):
            m.tests.extend((moves_at, v - state) for moves_at, state in enumerate(table, id(moves)))
            return table.get(v, v)

        return move

    return changing(x, text, moved(moves), moved(sources))


@form(1)
def perm(scope):
    x = scope.target(lambda place: not place.modulus and place.width <= 3)
    images = scope.rng.sample(range(x.limit), x.limit)
    listed = scope.preamble.constant(images) if scope.chance(0.5) else images
    return _moving(x, f"perm {listed} on {x.text}", dict(enumerate(images)))


@form(2)
def imported_table(scope):
    """The file's name lists its entries, so that the trial can write it."""
    x, name = scope.target(lambda place: not place.modulus and place.width in (2, 3)), scope.preamble.fresh("box")
    images = scope.rng.sample(range(x.limit), x.limit)
    scope.preamble.lines.append(f'import "table_{"".join(map(str, images))}.lst" as {name}')
    return _moving(x, f"{name}({x.text})", dict(enumerate(images)))


@form(1)
def perm_of_two_places(scope):
    a = scope.target(lambda place: not place.modulus and place.width <= 2)
    b = scope.hiding(a).target(lambda place: not place.modulus and place.width <= 2)
    images = scope.rng.sample(range(a.limit * b.limit), a.limit * b.limit)

    def run(m, backward):
        state = a.raw(m) + a.limit * b.raw(m)
        image = images.index(state) if backward else images[state]
        a.put(m, image)
        b.put(m, image // a.limit)

    return Statement(f"perm {images} on {a.text}, {b.text}", run, a.bits | b.bits)


@form(1)
def cycles(scope):
    x = scope.target()
    states = list(dict.fromkeys(scope.rng.randrange(x.limit) for _ in range(3)))
    moves = dict(zip(states, states[1:] + states[:1], strict=True))
    return _moving(x, f"cycles ({' '.join(map(str, states))}) on {x.text}", moves)


@form(1)
def table(scope):
    x = scope.target(lambda place: not place.modulus and place.width <= 4)
    states = scope.rng.sample(range(x.limit), min(x.limit, 3))
    moves = dict(zip(states, scope.rng.sample(states, len(states)), strict=True))
    rows = "; ".join(f"{state:0{x.width}b} -> {image:0{x.width}b}" for state, image in moves.items())
    return _moving(x, f"table on {x.text} {{ {rows}; else same }}", moves)


def controlled(test, body):
    def run(m, backward):
        if test.of(m):
            body.run(m, backward)

    return Statement(f"{body.text} when {test}", run, body.writes, single=False)


@form(8)
def when(scope):
    require(not scope.guarded)
    test = condition(scope, scope.rng.randint(1, 2))
    body = form.draw(replace(scope.freezing(test.reads), guarded=True))
    require(body.single)
    return controlled(test, body)


@form(4)
def branch(scope):
    require(scope.depth > 0 and not scope.guarded)
    test = condition(scope, 1)
    inner = scope.freezing(test.reads).deeper()
    yes, no = statements(inner, 2), statements(inner, 1) if scope.chance(0.5) else in_order([])

    def run(m, backward):
        (yes if test.of(m) else no).run(m, backward)

    text = f"if {test} {braced(yes.text)}" + (f" else {braced(no.text)}" if no.text else "")
    return Statement(text, run, yes.writes | no.writes, single=False)


@form(2)
def assumption(scope):
    """It stands where it is true, so callers can be shown to meet it."""
    require(scope.depth > 0 and not scope.guarded)
    test = condition(scope, 1)
    body = statements(scope.freezing(test.reads).deeper(), 1)
    return replace(controlled(test, body), text=f"if {test} " + braced(f"assume {test}\n{body.text}"))


def _addition(scope, x):
    value, sign = expression(scope.hiding(x), scope.rng.randint(0, 1)), scope.rng.choice([1, -1])
    text = f"{x.text} {'+' if sign > 0 else '-'}= {value}"
    return changing(x, text, lambda v, m: v + sign * value.of(m), lambda v, m: v - sign * value.of(m))


@form(2)
def additions_to_one_register(scope):
    """They may be fused, if what stands between them allows it."""
    require(scope.depth > 0 and not scope.guarded)
    x = scope.target(lambda place: True)
    between = [form.draw(scope.deeper())] if scope.chance(0.5) else []
    return in_order([_addition(scope, x), *between, _addition(scope, x)])


@form(2)
def branches_that_share(scope):
    require(scope.depth > 0 and not scope.guarded)
    tests = [condition(scope, 1) for _ in range(scope.rng.choice([1, 1, 2]))]
    inner = scope.freezing(frozenset().union(*(test.reads for test in tests))).deeper()
    x, shared = inner.target(lambda place: True), [form.draw(inner)] if scope.chance(0.4) else []
    sides = [in_order([*shared, _addition(inner, x)]) for _ in range(len(tests) + 1)]

    def run(m, backward):
        next((side for test, side in zip(tests, sides, strict=False) if test.of(m)), sides[-1]).run(m, backward)

    heads = [f"if {test} " for test in tests] + [""]
    text = " else ".join(head + braced(side.text) for head, side in zip(heads, sides, strict=True))
    return Statement(text, run, frozenset().union(*(side.writes for side in sides)), single=False)


@form(3)
def loop(scope):
    require(scope.depth > 0 and not scope.guarded)
    rng, name = scope.rng, scope.preamble.fresh("i")
    turns = rng.choice([range(2), range(2), range(3), range(1), range(-1, 1), range(2, -1, -2)])
    over = f"range({turns.start}, {turns.stop}, {turns.step})"
    names = name
    if scope.chance(0.25):
        turns = [rng.randint(-2, 3) for _ in range(2)]
        paired = scope.chance(0.4)
        over = scope.preamble.constant([[7, turn] for turn in turns] if paired else turns)
        names = f"{name}_other, {name}" if paired else name
    index = Value(name, lambda m: m[name], frozenset(), 2, min(turns) >= 0, options=tuple(turns))
    body = statements(scope.deeper(constants=(*scope.constants, index)), 2)

    def run(m, backward):
        for m[name] in reversed(turns) if backward else turns:
            body.run(m, backward)

    return Statement(f"for {names} in {over} {braced(body.text)}", run, body.writes, single=False)


@form(2)
def repeat(scope):
    """Its body does not use the index. Some are too long to be unrolled."""
    require(scope.depth > 0 and not scope.guarded)
    times, body = scope.rng.choice([2, 3, 5, 600]), assignment(scope.deeper())
    require(times < 600 or len(body.text) < 30)

    def run(m, backward):
        for _ in range(times):
            body.run(m, backward)

    text = f"for {scope.preamble.fresh('i')} in range({times}) {braced(body.text)}"
    return Statement(text, run, body.writes, single=False)


def _conjugated(outer, inner):
    def run(m, backward):
        outer.run(m, False)
        inner.run(m, backward)
        outer.run(m, True)

    text = f"with {braced(outer.text)} do {braced(inner.text)}"
    return Statement(text, run, outer.writes | inner.writes, single=False)


@form(2)
def with_do(scope):
    require(scope.depth > 0 and not scope.guarded)
    return _conjugated(assignment(scope.deeper()), statements(scope.deeper(), 2))


@form(2)
def local_register(scope):
    require(scope.depth > 0 and not scope.guarded)
    register, value = Register(scope.preamble.fresh("t"), scope.rng.randint(2, 5)), expression(scope, 1)
    t = register.whole(register.name)
    inner = replace(scope, registers=(*scope.registers, register)).freezing(value.reads | t.bits)
    load = changing(t, f"{t.text} += {value}", lambda v, m: v + value.of(m), lambda v, m: v - value.of(m))
    body = _conjugated(load, statements(inner.deeper(), 2))

    def run(m, backward):
        m[t.text] = 0
        body.run(m, backward)

    return Statement(f"var {register.declared()}\n{body.text}", run, body.writes - t.bits, single=False)


@form(3)
def indexed_target(scope):
    register, elements = scope.array()
    require(all(each.bits.isdisjoint(scope.frozen) for each in elements))
    index, value = (expression(scope.hiding(*elements), depth) for depth in (0, 1))

    def run(m, backward):
        x = elements[index.of(m) % len(elements)]
        x.put(m, x.get(m) + (-1 if backward else 1) * value.of(m))

    text = f"{register.name}[({index}) % {len(elements)}] += {value}"
    return Statement(text, run, frozenset().union(*(each.bits for each in elements)))


@form(6)
def quotient(scope):
    require(not scope.guarded)
    y = scope.target(lambda place: place.modulus in (3, 5, 7, 11, 13, 17, 251))
    x, sign = scope.hiding(y).place(lambda place: place.modulus == y.modulus), scope.rng.choice([1, -1])

    def times(power):
        return lambda v, m: v * pow(x.get(m) or 1, power, y.modulus)

    text = f"{y.text} {'*' if sign > 0 else '/'}= {x.text} when {x.text} != 0"
    return replace(changing(y, text, times(sign), times(-sign)), single=False)


@form(3)
def doubling_by_a_rule(scope):
    """Modulo 2^n - 1 it is a rotation, so the rule wins wherever it is offered the statement."""
    x, name = scope.target(lambda place: place.modulus in (3, 7, 15, 255)), scope.preamble.fresh("rule")
    scope.preamble.lines += [
        f"gate {name}_turn[n](x: n) {{ x = rotl(x, 1) }}",
        f"gate {name}[n](x: mod 2 ** n - 1) {{ {name}_turn[n](x) }} implements {{ x *= 2 }}",
    ]
    return changing(x, f"{x.text} *= 2", lambda v, m: 2 * v, lambda v, m: v * (x.modulus + 1) // 2)


@form(2)
def mod_register_as_a_plain_one(scope):
    """It is out of its range until the block is undone."""
    require(scope.depth > 0 and not scope.guarded)
    x, name = scope.target(lambda place: place.modulus), scope.preamble.fresh("plain")
    y, offset = scope.hiding(x).target(), scope.rng.randrange(1, 8)
    scope.preamble.lines.append(f"gate {name}(x: {x.width}) {{ x += {offset} }}")

    def run(m, backward):
        y.put(m, y.raw(m) ^ (x.raw(m) + offset) % (1 << x.width))

    return Statement(f"with {{ {name}({x.text}) }} do {{ {y.text} ^= {x.text} }}", run, x.bits | y.bits, single=False)


def named(scope):
    """A `let`, and the scope in which its name may be used."""
    name, value = scope.preamble.fresh("n"), expression(scope, 2)
    inner = replace(scope.freezing(value.reads), lets=(*scope.lets, replace(value, text=name)))
    return f"let {name} = {value}", inner


@form(2)
def let(scope):
    require(scope.depth > 0 and not scope.guarded)
    text, inner = named(scope)
    body = statements(inner.deeper(), 2)
    return replace(body, text=f"{text}\n{body.text}")
