"""Random expressions and conditions, each of which has a value on every input."""

import math
import operator
from dataclasses import replace
from functools import reduce
from math import gcd

from generator.pieces import Forms, NoFit, Value, compound, number, require

form, test_form = Forms(), Forms()
PRIMES = (2, 3, 5, 7, 13, 17, 31)
POLYNOMIALS = (0b11, 0b111, 0b1011, 0b10011, 0b10001, 0b11000, 0x11B)
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def expression(scope, depth):
    return form.draw(scope, depth - 1) if depth > 0 and scope.chance(0.8) else atom(scope)


def condition(scope, depth):
    """An expression that is 0 or 1, as `when` and `if` need."""
    return test_form.draw(scope, depth - 1)


def atom(scope):
    lets = [value for value in scope.lets if value.reads.isdisjoint(scope.hidden)]
    if lets and scope.chance(0.5):
        return scope.rng.choice(lets)
    try:
        return scope.place().value if scope.chance(0.82) else constant(scope)
    except NoFit:
        return constant(scope)


def constant(scope):
    """Mostly a number on an edge: of a register's range, or of zero."""
    rng = scope.rng
    if scope.constants and scope.chance(0.6):
        return rng.choice(scope.constants)
    limit = rng.choice(scope.registers).limit
    value = rng.choice([0, 0, 1, 1, -1, 2, 3, -3, 5, limit, limit - 1, limit // 2, *[rng.randrange(limit)] * 3])
    scope.preamble.numbers.append(value)
    if scope.chance(0.1):
        return number(value, scope.preamble.constant(value))
    return number(value, rng.choice([None, None, hex(value)]) if value >= 0 else None)


def small(scope, depth, size):
    """An expression of at most `size` bits. A wider one is cut."""
    value = expression(scope, depth)
    return value if value.size <= size else masked(scope, value, scope.rng.randint(1, size))


def masked(scope, value, size):
    text = f"({value} & {(1 << size) - 1})" if scope.chance(0.5) else f"({value} % {1 << size})"
    return compound(text, lambda m: value.of(m) % (1 << size), [value], size, True)


def natural(scope, depth, size):
    value = small(scope, depth, size)
    return value if value.natural else masked(scope, value, size)


def second(scope, first, depth):
    """Another operand, which is sometimes the first again."""
    return first if scope.chance(0.12) else expression(scope, depth)


def compared(name, left, right):
    site = object()

    def of(m):
        a, b = left.of(m), right.of(m)
        m.tests.append((site, a - b))
        return int(COMPARISONS[name](a, b))

    return compound(f"({left} {name} {right})", of, [left, right], 1, True)


def chosen(test, yes, no):
    size, never_negative = max(yes.size, no.size), yes.natural and no.natural
    text = f"({yes} if {test} else {no})"
    return compound(text, lambda m: yes.of(m) if test.of(m) else no.of(m), [test, yes, no], size, never_negative)


def field_product(a, b, polynomial):
    product = reduce(operator.xor, (a << i for i in range(b.bit_length()) if b >> i & 1), 0)
    while (excess := product.bit_length() - polynomial.bit_length()) >= 0:
        product ^= polynomial << excess
    return product


def rotated(value, by, width):
    value, by = value % (1 << width), by % width
    return (value << by | value >> width - by) % (1 << width)


@form(10)
def addition(scope, depth):
    a = expression(scope, depth)
    b = second(scope, a, depth)
    if scope.chance(0.5):
        return compound(f"({a} - {b})", lambda m: a.of(m) - b.of(m), [a, b], max(a.size, b.size) + 1, False)
    size = max(a.size, b.size) + 1
    return compound(f"({a} + {b})", lambda m: a.of(m) + b.of(m), [a, b], size, a.natural and b.natural)


@form(8)
def bitwise(scope, depth):
    a = expression(scope, depth)
    b = second(scope, a, depth)
    sign, apply = scope.rng.choice([("&", operator.and_), ("|", operator.or_), ("^", operator.xor)])
    width = max(a.width, b.width) if a.width and b.width else None
    size, never_negative = max(a.size, b.size) + 1, a.natural and b.natural
    return compound(f"({a} {sign} {b})", lambda m: apply(a.of(m), b.of(m)), [a, b], size, never_negative, width)


@form(3)
def precedence(scope, depth):
    """No brackets, so that Python's own parser says what it means."""
    operands = [small(scope, 0, 5) for _ in range(scope.rng.randint(3, 4))]
    signs = scope.rng.sample(["+", "+", "-", "-", "*", "&", "|", "^", "+ ~", "- -", "and", "or"], len(operands) - 1)
    pattern = "{}" + "".join(f" {sign} {{}}" for sign in signs)
    code = compile(pattern.format(*(f"v[{i}]" for i in range(len(operands)))), "<meaning>", "eval")
    text = f"({pattern.format(*operands)})"
    return compound(text, lambda m: eval(code, {"v": [each.of(m) for each in operands]}), operands, 14, False)


@form(4)
def unary(scope, depth):
    a = expression(scope, depth)
    sign, apply = scope.rng.choice([("-", operator.neg), ("~", operator.invert), ("+", operator.pos)])
    return compound(f"({sign}{a})", lambda m: apply(a.of(m)), [a], a.size + 1, False, a.width if sign == "~" else None)


@form(5)
def multiple(scope, depth):
    a, k = expression(scope, depth), constant(scope)
    if a.size > 12 and k.size > 4:
        k = number(scope.rng.randint(-4, 6))
    text = f"({k} * {a})" if scope.chance(0.5) else f"({a} * {k})"
    return compound(text, lambda m: k.of(m) * a.of(m), [a], a.size + k.size, a.natural and k.natural)


@form(4)
def product(scope, depth):
    a = small(scope, depth, 8)
    b = a if scope.chance(0.2) else small(scope, depth, 4)
    return compound(f"({a} * {b})", lambda m: a.of(m) * b.of(m), [a, b], a.size + b.size, a.natural and b.natural)


@form(4)
def division_by_a_constant(scope, depth):
    a, k = small(scope, depth, 12), scope.rng.choice([1, -1, 2, 3, -3, 4, -4, 5, 6, 7, 10, 16, 17, 100])
    k = scope.rng.choice([k, k, min(scope.rng.choice(scope.registers).limit, 1009)])
    if scope.chance(0.5):
        return compound(f"({a} // {number(k)})", lambda m: a.of(m) // k, [a], a.size + 1, a.natural and k > 0)
    return compound(f"({a} % {number(k)})", lambda m: a.of(m) % k, [a], k.bit_length(), k > 0)


@form(2)
def division(scope, depth):
    a, b = small(scope, depth, 6), small(scope, 0, 4)
    require(b.reads)
    sign, apply = scope.rng.choice([("//", operator.floordiv), ("%", operator.mod)])
    size, never_negative = max(a.size, b.size) + 1, a.natural and b.natural
    if scope.chance(0.3):
        return compound(f"({a} {sign} ({b} | 1))", lambda m: apply(a.of(m), b.of(m) | 1), [a, b], size, never_negative)
    value = compound(f"{a} {sign} {b}", lambda m: apply(a.of(m), b.of(m)), [a, b], size, never_negative)
    otherwise = scope.rng.choice([number(0), number(-1), a, number((1 << a.size) - 1)])
    if scope.chance(0.3):
        return chosen(compared("==", b, number(0)), otherwise, value)
    return chosen(scope.rng.choice([b, *(compared(name, b, number(0)) for name in ("!=", ">"))]), value, otherwise)


@form(4)
def shift(scope, depth):
    a = expression(scope, depth)
    by = natural(scope, 0, 2) if scope.chance(0.4) else number(scope.rng.randint(0, min(a.size + 1, 9)))
    if scope.chance(0.5):
        return compound(f"({a} >> {by})", lambda m: a.of(m) >> by.of(m), [a, by], a.size, a.natural)
    return compound(f"({a} << {by})", lambda m: a.of(m) << by.of(m), [a, by], a.size + (1 << by.size), a.natural)


@form(1)
def power(scope, depth):
    if scope.chance(0.5):
        base, exponent = small(scope, depth, 4), number(scope.rng.randint(0, 3))
    else:
        base, exponent = number(scope.rng.randint(-2, 3)), natural(scope, 0, 2)
    text = f"({base} ** {exponent})" if scope.chance(0.7) else f"pow({base}, {exponent})"
    return compound(text, lambda m: base.of(m) ** exponent.of(m), [base, exponent], 3 * base.size + 1, base.natural)


@form(2)
def modular_power(scope, depth):
    rng = scope.rng
    modulus = rng.choice([*PRIMES, 1, 4, 6, 15, 16, -5])
    base = small(scope, depth, 4) if scope.chance(0.4) else number(rng.randint(-2, 7))
    exponent = number(rng.randint(0, 3)) if base.reads else natural(scope, 0, 3)
    if not base.reads and all(gcd(each, modulus) == 1 for each in base.options) and scope.chance(0.3):
        exponent = small(scope, 1, 3)
    return _pow(base, exponent, modulus)


@form(2)
def modular_inverse(scope, depth):
    prime, exponent = scope.rng.choice(PRIMES), number(scope.rng.choice([-1, -1, -2]))
    a = small(scope, 0, 4)
    if a.natural and 1 << a.size < prime:
        return _pow(compound(f"{a} + 1", lambda m: a.of(m) + 1, [a], 5, True), exponent, prime)
    rest = compound(f"{a} % {prime}", lambda m: a.of(m) % prime, [a], 5, True)
    return chosen(compared("!=", rest, number(0)), _pow(a, exponent, prime), number(0))


def _pow(base, exponent, modulus):
    text, size = f"pow({base}, {exponent}, {modulus})", modulus.bit_length()
    return compound(text, lambda m: pow(base.of(m), exponent.of(m), modulus), [base, exponent], size, modulus > 0)


@form(6)
def conditional(scope, depth):
    yes = expression(scope, depth)
    test = condition(scope, depth) if scope.chance(0.8) else expression(scope, 0)
    return chosen(test, yes, second(scope, yes, depth))


@form(2)
def short_circuit(scope, depth):
    a, b = expression(scope, depth), expression(scope, depth)
    size, never_negative = max(a.size, b.size), a.natural and b.natural
    if scope.chance(0.5):
        return compound(f"({a} and {b})", lambda m: a.of(m) and b.of(m), [a, b], size, never_negative)
    return compound(f"({a} or {b})", lambda m: a.of(m) or b.of(m), [a, b], size, never_negative)


@form(4)
def truth_value(scope, depth):
    return condition(scope, depth + 1)


@form(3)
def rotation(scope, depth):
    a = expression(scope, depth)
    require(a.width and a.reads)
    by = small(scope, 0, 3) if scope.chance(0.4) else number(scope.rng.randint(-2, a.width + 1))
    name, sign = scope.rng.choice([("rotl", 1), ("rotr", -1)])
    return compound(
        f"{name}({a}, {by})", lambda m: rotated(a.of(m), sign * by.of(m), a.width), [a, by], a.width, True, a.width
    )


@form(3)
def magnitude(scope, depth):
    a = small(scope, depth, 24)
    if scope.chance(0.5):
        return compound(f"abs({a})", lambda m: abs(a.of(m)), [a], a.size, True)
    return compound(f"popcount({a})", lambda m: a.of(m).bit_count(), [a], a.size.bit_length(), True)


@form(3)
def extreme(scope, depth):
    first = expression(scope, depth)
    items = [first, *(second(scope, first, 0) for _ in range(scope.rng.choice([1, 1, 2])))]
    pick, listed = scope.rng.choice([min, max]), ", ".join(map(str, items))
    text = f"{pick.__name__}([{listed}])" if scope.chance(0.2) else f"{pick.__name__}({listed})"
    size, never_negative = max(each.size for each in items), all(each.natural for each in items)
    return compound(text, lambda m: pick(each.of(m) for each in items), items, size, never_negative)


@form(1)
def binary_field_product(scope, depth):
    a, polynomial = natural(scope, depth, 8), scope.rng.choice(POLYNOMIALS)
    b = a if scope.chance(0.2) else natural(scope, 0, 4)
    text, size = f"gfmul({a}, {b}, {polynomial})", polynomial.bit_length()
    return compound(text, lambda m: field_product(a.of(m), b.of(m), polynomial), [a, b], size, True)


@form(4)
def look_up(scope, depth):
    rng, index = scope.rng, small(scope, depth, 5)
    count = 1 << index.size if index.size < 4 and scope.chance(0.4) else rng.randint(1, 7)
    least = rng.choice([0, 0, -9])
    table = [rng.randint(least, 20) for _ in range(count)]
    name = scope.preamble.constant(table)
    entry = compound(f"{name}[{index}]", lambda m: table[index.of(m)], [index], 5, least == 0)
    if count == 1 << index.size:
        return entry
    if scope.chance(0.6) or not index.natural or not index.reads:
        return replace(entry, text=f"{name}[{index} % {count}]", of=lambda m: table[index.of(m) % count])
    return chosen(compared("<", index, number(count)), entry, number(0))


@form(2)
def element_by_a_register(scope, depth):
    (register, elements), index = scope.array(), small(scope, 0, 3)
    values = [each.value for each in elements]
    return compound(
        f"{register.name}[{index} % {len(values)}]",
        lambda m: values[index.of(m) % len(values)].of(m),
        [index, *values],
        register.width,
        not register.signed,
    )


@form(2)
def item_of_a_list(scope, depth):
    items, index = [atom(scope) for _ in range(scope.rng.choice([2, 2, 3]))], small(scope, 0, 2)
    text = f"[{', '.join(map(str, items))}][{index} % {len(items)}]"
    size, never_negative = max(each.size for each in items), all(each.natural for each in items)
    return compound(text, lambda m: items[index.of(m) % len(items)].of(m), [index, *items], size, never_negative)


@form(3)
def roundabout(scope, depth):
    """A value that the passes should find to be simpler than it looks."""
    a, b, c = small(scope, depth, 12), small(scope, 0, 4), condition(scope, 0)
    pattern = scope.rng.choice(
        [
            "({a} + {b} - ({b} - {c}))",
            "({c} * {a} + (1 - {c}) * {b})",
            "({a} - {b} if {a} > {b} else {b} - {a})",
            "({b} * {a} + {b} * {c})",
            "({a} + {b} if {c} else {b} - {a})",
            "({a} + {b} >= {b} + {c} + 1)",
            "({a} <= {b} and {b} <= {a})",
            "(({a} % 6 + {b} % 12) % 3)",
        ]
    )
    code = compile(pattern.format(a="a", b="b", c="c"), "<meaning>", "eval")

    def of(m):
        return int(eval(code, {"a": a.of(m), "b": b.of(m), "c": c.of(m)}))

    return compound(pattern.format(a=a, b=b, c=c), of, [a, b, c], a.size + b.size + 2, False)


@form(2)
def comprehension(scope, depth):
    name, pick = scope.preamble.fresh("j"), scope.rng.choice([sum, sum, min, max, all, any])
    turns = range(scope.rng.randint(-1, 1), scope.rng.randint(2, 4))
    skipped = scope.rng.choice([None, None, turns[0]]) if len(turns) > 1 else None
    index = Value(name, lambda m: m[name], frozenset(), 2, turns[0] >= 0, options=tuple(turns))
    item = small(replace(scope, constants=(*scope.constants, index)), min(depth, 1), 12)

    def items(m):
        for m[name] in turns:
            if m[name] != skipped:
                yield item.of(m)

    clauses = f"for {name} in range({turns.start}, {turns.stop})"
    if skipped is not None:
        clauses += f" if {name} != {skipped}"
    text = f"{pick.__name__}({item} {clauses})"
    return compound(text, lambda m: int(pick(items(m))), [item], item.size + 3, item.natural)


@form(1)
def over_a_register(scope, depth):
    place = scope.place(lambda place: place.width <= 16)
    if scope.chance(0.3):
        return number(place.width, f"len({place.text})")
    return compound(f"sum({place.text})", lambda m: place.raw(m).bit_count(), [place.value], 5, True)


@form(4)
def over_an_array(scope, depth):
    (register, elements), pick = scope.array(), scope.rng.choice([sum, min, max, all, any])
    values = [each.value for each in elements]
    text, size = f"{pick.__name__}({register.name})", register.width + 2
    return compound(text, lambda m: int(pick(each.of(m) for each in values)), values, size, not register.signed)


@test_form(8)
def single_bit(scope, depth):
    place = scope.place(lambda place: place.width == 1 and not place.signed)
    return compound(place.text, place.get, [place.value], 1, True)


@test_form(10)
def comparison(scope, depth):
    a = expression(scope, depth)
    b = constant(scope) if scope.chance(0.45) else second(scope, a, depth)
    return compared(scope.rng.choice(list(COMPARISONS)), a, b)


@test_form(1)
def chained_comparison(scope, depth):
    a, b, c = constant(scope), expression(scope, depth), atom(scope)
    first, then = (scope.rng.choice(list(COMPARISONS)) for _ in range(2))
    left, right = compared(first, a, b), compared(then, b, c)
    return compound(f"({a} {first} {b} {then} {c})", lambda m: left.of(m) and right.of(m), [a, b, c], 1, True)


@test_form(2)
def all_or_any(scope, depth):
    place = scope.place()
    bits = replace(place.value, of=place.raw)
    if scope.chance(0.5):
        return replace(compared("==", bits, number((1 << place.width) - 1)), text=f"all({place.text})")
    return replace(compared("!=", bits, number(0)), text=f"any({place.text})")


@test_form(2)
def decided(scope, depth):
    """A condition that always holds, or never does."""
    if scope.chance(0.4):
        return compared(scope.rng.choice(list(COMPARISONS)), constant(scope), constant(scope))
    place = scope.place()
    return compared(scope.rng.choice(["<", ">="]), place.value, number(scope.rng.choice([place.limit, 1 << 70])))


@test_form(5)
def connective(scope, depth):
    require(depth >= 0)
    a = condition(scope, depth)
    b = a if scope.chance(0.1) else condition(scope, depth)
    match scope.rng.randrange(4):
        case 0:
            return compound(f"(not {a})", lambda m: 1 - a.of(m), [a], 1, True)
        case 1:
            return compound(f"({a} and {b})", lambda m: a.of(m) and b.of(m), [a, b], 1, True)
        case 2:
            return compound(f"({a} and not {b})", lambda m: a.of(m) and 1 - b.of(m), [a, b], 1, True)
    return compound(f"({a} or {b})", lambda m: a.of(m) or b.of(m), [a, b], 1, True)


@form(1)
def integer_function(scope, depth):
    a, b = natural(scope, depth, 5), natural(scope, 0, 4)
    match scope.rng.randrange(4):
        case 0:
            return compound(f"isqrt({a})", lambda m: math.isqrt(a.of(m)), [a], 3, True)
        case 1:
            return compound(f"gcd({a}, {b})", lambda m: math.gcd(a.of(m), b.of(m)), [a, b], 5, True)
        case 2:
            return compound(f"bit_length({a})", lambda m: a.of(m).bit_length(), [a], 3, True)
    inverses = {x: y for x in range(16) for y in range(16) if field_product(x, y, 19) == 1}
    return compound(f"gfinv({b}, 19)", lambda m: inverses.get(b.of(m), 0), [b], 4, True)
