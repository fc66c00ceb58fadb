"""Random Python functions of `a` and `b`. What Python makes of one is its meaning."""

import linecache
import math

MAX_TURNS = 8
_OPERATIONS = (
    *("({} + {})", "({} - {})", "({} ^ {})", "({} & {})", "({} | {})", "(3 * {} + {})", "min({}, {})", "max({}, {})"),
    *("abs({} - {})", "({} or {})", "({} and {})", "sorted([{}, {}, 9])[1]", "[{}, 5][{} & 1]", "halved({}, {})"),
    *("({} >> 2)", "({} << 1)", "({} % 7)", "({} // 3)", "~{}", "({} & 255).bit_length()", "({} & 255).bit_count()"),
    *("math.isqrt({} & 63)", "math.gcd({} & 7, {} & 7)", "pow({} & 15, 2, 11)", "sum(i * {} for i in range(3))"),
)
_HELPER = "def halved(p, q):\n    if p & 1:\n        return q\n    return p >> 1\n\n\n"


def source_of(rng):
    body = ["x, y = a, b", *_block(rng, 2, False), f"return {_value(rng, 2)}"]
    return _HELPER + "def main(a, b):\n" + "".join(f"{line}\n" for line in _indented(body))


def callable_of(source):
    """It is registered as a notebook registers a cell."""
    name, names = f"<cell {hash(source)}>", {"math": math}
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    exec(compile(source, name, "exec"), names)
    return names["main"]


def _value(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(["a", "b", "x", "x", "y", "y", str(rng.randrange(40))])
    if rng.random() < 0.12:
        return f"({_value(rng, depth - 1)} if {_test(rng)} else {_value(rng, depth - 1)})"
    return rng.choice(_OPERATIONS).format(_value(rng, depth - 1), _value(rng, depth - 1))


def _test(rng):
    kind = rng.choice(["{} < {}", "{} == {}", "{} >= {}", "{} & 2", "not {}", "3 < {} <= {}", "{} in (1, 4)"])
    test = kind.format(_value(rng, rng.randint(0, 1)), _value(rng, 0))
    return f"{test} {rng.choice(['and', 'or'])} {_test(rng)}" if rng.random() < 0.15 else test


def _indented(lines):
    return [f"    {line}" for line in lines]


def _block(rng, depth, in_loop):
    return [line for _ in range(rng.randint(1, 2)) for line in _statement(rng, depth, in_loop)]


def _statement(rng, depth, in_loop):
    name = rng.choice("xy")
    match rng.randrange(10 if depth else 4):
        case 0:
            return [f"{name} = {_value(rng, 2)}"]
        case 1:
            return [f"{name} {rng.choice('+-^&|')}= {_value(rng, 1)}"]
        case 2:
            return [f"x, y = {_value(rng, 1)}, {_value(rng, 1)}"]
        case 3:
            leaving = [f"return {_value(rng, 1)}", *(["break", "continue"] if in_loop else [])]
            return [f"if {_test(rng)}:", *_indented([rng.choice(leaving)])]
        case 4 | 5:
            yes, no = (_indented(_block(rng, depth - 1, in_loop)) for _ in range(2))
            return [f"if {_test(rng)}:", *yes, *(["else:", *no] if rng.random() < 0.5 else [])]
        case 6:
            return [f"for _ in range({rng.randint(1, 3)}):", *_indented(_block(rng, depth - 1, True))]
        case 7:
            counter = f"n{depth}"
            body = [f"{counter} >>= 1", *_block(rng, depth - 1, True)]
            return [f"{counter} = {name} & 7", f"while {counter}:", *_indented(body)]
        case 8:
            picks = [f"p if {_test(rng)} else q", f"[p, q][{_value(rng, 0)} & 1]"]
            change = rng.choice(["{}[0] += 3", "{}.reverse()", f"{{}}[{_value(rng, 0)} & 1] = 6"])
            lines = ["p, q = [x, 1], [2, y]", f"r = {rng.choice(picks)}", change.format(rng.choice("pqr"))]
            return [*lines, "x, y = p[0] + r[1], q[0] ^ r[0]"]
    return ["cells = [x, y]", f"cells[{_value(rng, 0)} & 1] += {_value(rng, 0)}", "x, y = cells"]
