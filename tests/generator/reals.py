"""Random real formulas, with their values in mpmath. Each is defined everywhere, and has a bound on its size."""

import math
from collections.abc import Callable
from typing import NamedTuple

import mpmath
from mpmath import mpf

from generator.pieces import Register


class Real(NamedTuple):
    text: str
    of: Callable
    size: float


def program(rng):
    """The source, the inputs, the output, the meaning, and whether it is a gate. An input may be too wide to try."""
    wide = rng.random() < 0.3
    widths = [rng.choice([17, 20]) if wide else rng.randint(2, 7), *[rng.randint(2, 9)] * (rng.random() < 0.4)]
    inputs = tuple(Register(name, width, rng.random() < 0.4) for name, width in zip("ab", widths, strict=False))
    points = [each.width - rng.randint(0, 2) for each in inputs]
    value = _formula(rng, [*map(_variable, inputs, points)], rng.randint(1, 3))
    point = rng.randint(0, 7)
    y = Register("y", point + math.ceil(value.size + 1).bit_length() + 1, True)
    head = ", ".join(map(_declared, inputs, points))
    body = rng.choice(["y = {}", "y = {}", "let t = {}; y = t", f"var {_declared(y, point, 't')} = {{}}; y = t"])
    source = f"oracle main({head}) -> ({_declared(y, point)}) {{ {body.format(value.text)} }}"
    is_sum = rng.random() < 0.2
    if is_sum:
        source = f"gate main({head}, {_declared(y, point)}) {{ y += {value.text} }}"

    def meaning(m):
        with mpmath.workprec(600):
            units = value.of(m) * 2**point
            is_whole = abs(units - mpmath.nint(units)) < mpf(2) ** -500
            down, up = (int((mpmath.nint if is_whole else way)(units)) for way in (mpmath.floor, mpmath.ceil))
        m["y"], m.also["y"] = ((m["y"] + each if is_sum else m["y"] ^ each) % y.limit for each in (down, up))

    return source, inputs, y, meaning, is_sum


def _declared(register, point, name=None):
    return f"{name or register.name}: {'signed ' * register.signed}fixed({register.width - point}, {point})"


def _variable(register, point):
    return Real(
        register.name, lambda m: mpf(register.reading(m[register.name])) / 2**point, 2 ** (register.width - point)
    )


def _formula(rng, variables, depth):
    if not depth:
        return rng.choice(variables)
    a, b = (_formula(rng, variables, each) for each in (depth - 1, rng.randrange(depth)))
    x, k = rng.choice(variables), rng.choice(["0.25", "0.3", "1.5", "7e-1"])
    positive = Real(
        f"({a.text} + {math.ceil(a.size)} + {k})", lambda m: a.of(m) + math.ceil(a.size) + mpf(k), 2 * a.size + 3
    )
    ratio = Real(f"{a.text} / {(over := math.ceil(a.size) + 1)}", lambda m: a.of(m) / over, 1)
    return rng.choice(
        [
            Real(f"({a.text} + {b.text})", lambda m: a.of(m) + b.of(m), a.size + b.size),
            Real(f"({a.text} - {k})", lambda m: a.of(m) - mpf(k), a.size + 2),
            Real(f"({a.text} * {b.text})", lambda m: a.of(m) * b.of(m), a.size * b.size),
            Real(f"(-{a.text} * pi / 4)", lambda m: -a.of(m) * mpmath.pi / 4, a.size),
            Real(f"({b.text} / {positive.text})", lambda m: b.of(m) / positive.of(m), 4 * b.size),
            Real(f"({ratio.text}) ** 3", lambda m: ratio.of(m) ** 3, 1),
            Real(f"abs({a.text})", lambda m: abs(a.of(m)), a.size),
            Real(f"min({a.text}, {b.text})", lambda m: min(a.of(m), b.of(m)), max(a.size, b.size)),
            Real(f"sqrt(abs({x.text}))", lambda m: mpmath.sqrt(abs(x.of(m))), x.size + 1),
            Real(
                f"({a.text} if {x.text} < {k} else {b.text})",
                lambda m: a.of(m) if x.of(m) < mpf(k) else b.of(m),
                max(a.size, b.size),
            ),
            *(_call(name, a, 2) for name in ("sin", "cos", "atan")),
            *(_call(name, positive, positive.size) for name in ("sqrt", "log")),
            *(_call(name, ratio, 4) for name in ("exp", "asin", "acos")),
        ]
    )


def _call(name, argument, size):
    return Real(f"{name}({argument.text})", lambda m: getattr(mpmath, name)(argument.of(m)), size)
