"""Random updates and assignments. Each is reversible by its making, and knows its own inverse."""

from dataclasses import replace
from functools import reduce
from math import gcd

from generator.expressions import compared, condition, constant, expression, field_product, natural, rotated, small
from generator.pieces import Forms, Statement, number, require

form = Forms()


def changing(place, text, forward, backward):
    """The statement that takes the place's bits through one of two functions of them and the memory."""

    def run(m, undo):
        place.put(m, (backward if undo else forward)(place.raw(m), m))

    return Statement(text, run, place.bits)


def unit(scope, modulus):
    """A factor that shares no divisor with the modulus."""
    for _ in range(20):
        factor = scope.rng.choice([1, -1, 2, 3, -3, 5, 7, modulus - 1, modulus + 1, scope.rng.randrange(modulus) % 999])
        if gcd(factor, modulus) == 1:
            return factor
    return 1


@form(14)
def update(scope):
    x = scope.target(lambda place: True)
    value = expression(scope.hiding(x), scope.rng.randint(0, 2))
    sign = scope.rng.choice(["+", "-"] if x.modulus else ["+", "-", "^"])
    text = f"{x.text} {sign}= {value}" if scope.chance(0.8) else f"{x.text} = {x.text} {sign} {value}"
    if sign == "^":
        return changing(x, text, lambda v, m: v ^ value.of(m), lambda v, m: v ^ value.of(m))
    k = 1 if sign == "+" else -1
    return changing(x, text, lambda v, m: v + k * value.of(m), lambda v, m: v - k * value.of(m))


@form(2)
def array_update(scope):
    register, elements = scope.array()
    require(all(each.bits.isdisjoint(scope.frozen) for each in elements))
    values = [expression(scope.hiding(*elements), 1) for _ in elements]
    text = f"{register.name} += [{', '.join(map(str, values))}]"
    if scope.chance(0.3):
        values, text = values[:1] * len(values), f"{register.name} += {values[0]}"

    def run(m, backward):
        for element, value in zip(elements, values, strict=True):
            element.put(m, element.raw(m) + (-1 if backward else 1) * value.of(m))

    return Statement(text, run, frozenset().union(*(each.bits for each in elements)))


@form(6)
def chain(scope):
    """Layers around the target, each of which can be undone."""
    x = scope.target()
    text, layers, size = x.text, [], 1 << x.width
    for _ in range(scope.rng.randint(1, 3)):
        text, *layer = _layer(scope.hiding(x), text, x)
        layers.append(layer)

    def through(v, m, undo):
        for layer in reversed(layers) if undo else layers:
            v = layer[undo](v, m) % size
        return v

    return changing(x, f"{x.text} = {text}", lambda v, m: through(v, m, 0), lambda v, m: through(v, m, 1))


def _layer(scope, inner, x):
    n, e = x.width, expression(scope, scope.rng.randint(0, 1))
    cut = inner if inner == x.text and not x.signed else f"({inner} % {1 << n})"
    match scope.rng.randrange(8):
        case 0:
            return f"({inner} + {e})", lambda v, m: v + e.of(m), lambda v, m: v - e.of(m)
        case 1:
            return f"({e} - {inner})", lambda v, m: e.of(m) - v, lambda v, m: e.of(m) - v
        case 2:
            return f"({e} ^ {inner})", lambda v, m: v ^ e.of(m), lambda v, m: v ^ e.of(m)
        case 3:
            return f"(~{inner})", lambda v, m: ~v, lambda v, m: ~v
        case 4:
            k = unit(scope, 1 << n) if n <= 16 else scope.rng.choice([-1, 1])
            return f"({number(k)} * {inner})", lambda v, m: k * v, lambda v, m: pow(k, -1, 1 << n) * v
        case 5:
            by = scope.rng.randint(1, n)
            return f"({cut} ^ {cut} >> {by})", lambda v, m: v ^ v >> by, lambda v, m: _unshifted(v, by)
    by = small(scope, 0, 2) if scope.chance(0.3) else constant(scope)
    return f"rotl({cut}, {by})", lambda v, m: rotated(v, by.of(m), n), lambda v, m: rotated(v, -by.of(m), n)


def _unshifted(v, by):
    return v ^ _unshifted(v >> by, by) if v else 0


def _factor(scope, modulus):
    """Text for a factor that may depend on other registers, its value, and the values that it can have."""
    k, other = unit(scope, modulus), unit(scope, modulus)
    match scope.rng.randrange(6):
        case 0:
            test = condition(scope, 1)
            return f"({k} if {test} else {other})", lambda m: k if test.of(m) else other, [k, other]
        case 1 | 2:
            e, spelling = natural(scope, 0, 2), scope.rng.choice(["pow({}, {}, {})", "{} ** {}"])
            return spelling.format(number(k), e, modulus), lambda m: k ** e.of(m), [k**i for i in range(4)]
        case 3 if modulus % 2:
            e = natural(scope, 0, 2)
            return f"(1 << {e})", lambda m: 1 << e.of(m), [1, 2, 4, 8]
    return str(number(k)), lambda m: k, [k]


@form(6)
def scaling(scope):
    """x = k * x + e, modulo N or 2^n, with k spelt in awkward ways."""
    x = scope.target(lambda place: place.width <= 12 and (place.modulus or scope.chance(0.2)))
    others, modulus = scope.hiding(x), x.limit
    text, factor, options = _factor(others, modulus)
    e = expression(others, 1) if scope.chance(0.4) else None
    rest = f" + {e}" if e else ""
    if scope.chance(0.4):
        k = scope.rng.choice([number(0), constant(scope)])
        require(all(gcd(1 + a * b, modulus) == 1 for a in k.options for b in options))
        text, whole = f"{x.text} += {k} * {x.text} * {text}{rest}", lambda m: 1 + k.of(m) * factor(m)
    elif e or scope.chance(0.5):
        text, whole = f"{x.text} = {text} * {x.text}{rest}", factor
    else:
        text, whole = f"{x.text} *= {text}", factor
    e = e or number(0)
    return changing(
        x, text, lambda v, m: whole(m) * v + e.of(m), lambda v, m: pow(whole(m), -1, modulus) * (v - e.of(m))
    )


@form(2)
def guarded_modular(scope):
    x = scope.target(lambda place: not place.modulus and not place.signed and 2 <= place.width <= 16)
    modulus = scope.rng.randint(2, x.limit) if scope.chance(0.3) else scope.rng.randint(x.limit // 2 + 1, x.limit)
    k, e = unit(scope, modulus), small(scope.hiding(x), 0, 16)
    inside, image = compared("<", x.value, number(modulus)), f"({number(k)} * {x.text} + {e}) % {modulus}"
    statement = changing(
        x,
        f"{x.text} = {image} if {inside} else {x.text}",
        lambda v, m: (k * v + e.of(m)) % modulus if inside.of(m) else v,
        lambda v, m: pow(k, -1, modulus) * (v - e.of(m)) % modulus if inside.of(m) else v,
    )
    if scope.chance(0.5):
        text = scope.rng.choice([f"{x.text} = {image} when {inside}", f"if {inside} {{ {x.text} = {image} }}"])
        return replace(statement, text=text, single=False)
    return statement


@form(2)
def on_an_interval(scope):
    x = scope.target(lambda place: not place.modulus and not place.signed and place.width >= 2)
    first = scope.rng.choice([1, 1, scope.rng.randrange(x.limit // 2)])
    size = scope.rng.choice([x.limit - first, scope.rng.randint(2, x.limit - first)])
    above, below = compared("<=", number(first), x.value), compared("<", x.value, number(first + size))

    def turned(by):
        return lambda v, m: (v - first + by) % size + first if above.of(m) and below.of(m) else v

    text = f"{x.text} = ({x.text} + 2) % {size} + {first} if {above} and {below} else {x.text}"
    return changing(x, text, turned(first + 2), turned(-first - 2))


@form(3)
def field_squaring(scope):
    fields = {2: 0b111, 3: 0b1011, 4: 0b10011, 5: 0b100101, 8: 0x11B, 13: 0x201B, 23: 0x800021, 64: 1 << 64 | 27}
    x = scope.target(lambda place: not place.modulus and not place.signed and place.width in fields)

    def squared(times):
        return lambda v, m: reduce(lambda a, _: field_product(a, a, fields[x.width]), range(times), v)

    return changing(x, f"{x.text} = gfmul({x.text}, {x.text}, {fields[x.width]})", squared(1), squared(x.width - 1))


@form(2)
def either_update(scope):
    x = scope.target(lambda place: True)
    test, a, b = condition(scope.hiding(x), 1), expression(scope.hiding(x), 1), expression(scope.hiding(x), 0)
    return changing(
        x,
        f"{x.text} = {x.text} + {a} if {test} else {b} - {x.text}",
        lambda v, m: v + a.of(m) if test.of(m) else b.of(m) - v,
        lambda v, m: v - a.of(m) if test.of(m) else b.of(m) - v,
    )


@form(3)
def feistel(scope):
    a = scope.target(lambda place: True)
    b = scope.hiding(a).target(lambda place: (place.width, place.modulus) == (a.width, a.modulus))
    value = expression(scope.hiding(a), 1) if scope.chance(0.8) else number(0)

    def run(m, backward):
        left, right = a.raw(m), b.raw(m)
        if backward:
            b.put(m, left)
            a.put(m, right - value.of(m))
        else:
            b.put(m, left + value.of(m))
            a.put(m, right)

    return Statement(f"{a.text}, {b.text} = {b.text}, {a.text} + {value}", run, a.bits | b.bits)


@form(5)
def linear_map(scope):
    a = scope.target(lambda place: place.width <= 5 or scope.chance(0.3))
    b = scope.hiding(a).target(lambda place: (place.width, place.modulus) == (a.width, a.modulus))
    p, q, r, s = (scope.rng.randint(-2, 3) for _ in range(4))
    require(gcd(p * s - q * r, a.limit) == 1)

    def run(m, backward):
        u, v, k = a.raw(m), b.raw(m), pow(p * s - q * r, -1, a.limit)
        a.put(m, k * (s * u - q * v) if backward else p * u + q * v)
        b.put(m, k * (p * v - r * u) if backward else r * u + s * v)

    rows = f"{p} * {a.text} + {q} * {b.text}, {r} * {a.text} + {s} * {b.text}"
    return Statement(f"{a.text}, {b.text} = {rows}", run, a.bits | b.bits)


@form(14)
def bit_sliced(scope):
    """Keccak's χ on three registers, where it is its own inverse."""
    register, elements = scope.array(lambda each: each.length == 3 and not each.modulus)
    require(all(each.bits.isdisjoint(scope.frozen) for each in elements))
    s, i = register.name, scope.preamble.fresh("j")

    def chi(words):
        return [words[k] ^ ~words[(k + 1) % 3] & words[(k + 2) % 3] for k in range(3)]

    def run(m, backward):
        for element, word in zip(elements, chi([each.raw(m) for each in elements]), strict=True):
            element.put(m, word)

    text = f"{s} = [{s}[{i}] ^ ~{s}[({i} + 1) % 3] & {s}[({i} + 2) % 3] for {i} in range(3)]"
    return Statement(text, run, frozenset().union(*(each.bits for each in elements)))


@form(1)
def by_a_list(scope):
    x = scope.target(lambda place: place.limit <= 16 and not place.signed)
    images = scope.rng.sample(range(x.limit), x.limit)
    text = f"{x.text} = {scope.preamble.constant(images)}[{x.text}]"
    return changing(x, text, lambda v, m: images[v], lambda v, m: images.index(v))
