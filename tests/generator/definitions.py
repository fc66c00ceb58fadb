"""Random gates and oracles, and calls of them. A callee is made to fit the arguments that were drawn for it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from generator import code, expressions, statements
from generator.expressions import chosen, condition, expression
from generator.pieces import (
    Memory,
    Register,
    Scope,
    Statement,
    Value,
    braced,
    compound,
    in_order,
    require,
)

MODULI = (2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 15, 16, 17)


@dataclass(frozen=True)
class Oracle:
    """`outputs(memory)` gives the bits of each output cell. It may change the memory."""

    text: str
    outputs: Callable


def declared(registers):
    return f"({', '.join(register.declared() for register in registers)})"


def narrow_register(scope, name):
    rng = scope.rng
    if scope.chance(0.25):
        modulus = rng.choice(MODULI)
        return Register(name, (modulus - 1).bit_length(), modulus=modulus)
    return Register(name, rng.randint(1, 5), signed=scope.chance(0.2))


def oracle(scope, name, results):
    """An oracle on the scope's registers."""
    lines, body, inputs = [], in_order([]), scope.registers
    if scope.chance(0.3 if scope.depth > 1 else 0.08):
        body, scope = code.with_variables(scope)
        lines.append(body.text)
    elif scope.chance(0.15):
        body = statements.statements(scope.deeper(), 2)
        lines.append(body.text)
    if scope.chance(0.15):
        text, scope = statements.named(scope)
        lines.append(text)
    assigned = []
    for place in (register.whole(cell) for register in results for cell in register.cells):
        if place.width > 1 and not place.modulus and scope.chance(0.1):
            cut = scope.rng.randrange(1, place.width)
            parts = [place.sliced(slice(cut, None), f"{cut}:"), place.sliced(slice(cut), f":{cut}")]
        else:
            parts = [place]
        for part in parts:
            text, value = _output(scope, part)
            lines.append(text)
            assigned.append((part, value))

    def outputs(m):
        body.run(m, False)
        found = Memory({cell: 0 for register in results for cell in register.cells}, m.tests)
        for part, value in assigned:
            part.put(found, value.of(m))
        return found

    header = f"oracle {name}{declared(inputs)} -> {declared(results)}"
    return Oracle(f"{header} {braced(chr(10).join(lines))}", outputs)


def _output(scope, place):
    if scope.chance(0.1):
        test, yes, no = condition(scope, 1), expression(scope, 1), expression(scope, 1)
        return f"if {test} {{ {place.text} = {yes} }} else {{ {place.text} = {no} }}", chosen(test, yes, no)
    depth = scope.rng.choice([1, 2, 2, 3]) if scope.depth > 1 else 1
    value = condition(scope, depth) if place.width == 1 and scope.chance(0.7) else expression(scope, depth)
    return f"{place.text} = {value}", value


def tabled_oracle(scope, name, result):
    """An oracle that is a table on one register."""
    (x,), rng = scope.registers, scope.rng
    rows = {state: rng.randrange(result.limit) for state in rng.sample(range(x.limit), rng.randint(1, x.limit))}
    default = rng.randrange(result.limit)
    lines = "; ".join(f"{state:0{x.width}b} -> {image:0{result.width}b}" for state, image in rows.items())
    table = f"table {{ {lines}; else {default:0{result.width}b} }}"
    text = f"oracle {name}{declared([x])} -> {declared([result])} {{ {table} }}"
    return Oracle(text, lambda m: {result.name: rows.get(m[x.name], default)})


def _inside(scope, registers, constants=()):
    return Scope(scope.rng, scope.preamble, tuple(registers), scope.depth - 1, constants)


def _like(place, name):
    return Register(name, place.width, place.signed, place.modulus)


@expressions.form(4)
def oracle_value(scope, depth):
    """Each argument is cut to its register, as an assignment would cut it."""
    require(scope.depth > 0)
    arguments, registers = [], []
    for name in "uv"[: scope.rng.randint(1, 2)]:
        register = narrow_register(scope, name)
        if scope.chance(0.6):
            place = scope.place(lambda place: place.width <= 16)
            if scope.chance(0.7) or (not register.modulus and register.width < place.width):
                register = _like(place, name)
            if place.locked and scope.chance(0.7):  # A part of a `mod N` register need not be below N.
                modulus = scope.rng.choice([each.modulus for each in scope.registers if each.modulus])
                register = Register(name, (modulus - 1).bit_length(), modulus=modulus)
            arguments.append(place.value)
        else:
            value = expression(scope, depth)
            arguments.append(replace(value, text=f"{value} + 0"))
        registers.append(register)
    name, result, inner = scope.preamble.fresh("h"), narrow_register(scope, "z"), _inside(scope, registers)
    plain = not any(each.modulus or each.signed for each in (*registers, result))
    tabled = plain and len(registers) == 1 and registers[0].width <= 3 and scope.chance(0.4)
    results = [narrow_register(scope, "w"), result] if not tabled and scope.chance(0.15) else [result]
    callee = tabled_oracle(inner, name, result) if tabled else oracle(inner, name, results)
    scope.preamble.lines.append(callee.text)

    def of(m):
        given = {each.name: each.holding(argument.of(m)) for each, argument in zip(registers, arguments, strict=True)}
        outputs = callee.outputs(Memory(given, m.tests))
        return sum(each.reading(outputs[each.name]) for each in results)

    text = f"{name}({', '.join(map(str, arguments))})"
    if len(results) > 1:
        return compound(f"sum({text})", of, arguments, 6, False)
    return compound(text, of, arguments, result.width, not result.signed)


def _distinct_places(scope, count):
    places = []
    for _ in range(count):
        places.append(scope.hiding(*places).place())
    return places


@statements.form(4)
def gate_call(scope):
    require(scope.depth > 0)
    places = _distinct_places(scope, scope.rng.randint(1, 3))
    registers = [_like(place, name) for place, name in zip(places, "uvw", strict=False)]
    name, k, inverse = scope.preamble.fresh("g"), scope.rng.randint(-1, 3), scope.chance(0.4)
    parameter = Value("k", lambda m: k, frozenset(), 2, k >= 0, options=(k,))
    inner = _inside(scope, registers, (parameter,) if scope.chance(0.4) else ())
    for place, register in zip(places, registers, strict=True):
        if place.locked or not place.bits.isdisjoint(scope.frozen):
            inner = inner.freezing(register.whole(register.name).bits)
    body = statements.statements(inner, 2)
    header, reference = name + declared(registers), name
    if inner.constants:
        listed = ", ".join(each.declared("n" if each is registers[0] else None) for each in registers)
        header, reference = f"{name}[k, n]({listed})", f"{name}[{k}, {registers[0].width}]"
    scope.preamble.lines.append(f"gate {header} {braced(body.text)}")
    written = [(p, r) for p, r in zip(places, registers, strict=True) if any(c == r.name for c, _ in body.writes)]

    def run(m, backward):
        own = Memory({register.name: place.raw(m) for place, register in zip(places, registers, strict=True)}, m.tests)
        body.run(own, backward != inverse)
        for place, register in written:
            place.put(m, own[register.name])

    text = f"{reference}({', '.join(place.text for place in places)})"
    return Statement(f"inverse {text}" if inverse else text, run, frozenset().union(*(p.bits for p, _ in written)))


@statements.form(2)
def oracle_call(scope):
    """As a statement, an oracle XORs its value onto its last argument."""
    require(scope.depth > 0)
    y = scope.target()
    places = _distinct_places(scope.hiding(y), scope.rng.randint(1, 2))
    registers = [_like(place, name) for place, name in zip(places, "uv", strict=False)]
    name = scope.preamble.fresh("h")
    callee = oracle(_inside(scope, registers), name, [_like(y, "z")])
    scope.preamble.lines.append(callee.text)

    def run(m, backward):
        own = Memory({register.name: place.raw(m) for place, register in zip(places, registers, strict=True)}, m.tests)
        y.put(m, y.raw(m) ^ callee.outputs(own)["z"])

    return Statement(f"{name}({', '.join(place.text for place in (*places, y))})", run, y.bits)
