"""The inputs, each with the options that it is compiled under. A case's name is its input's and its options."""

import json
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

from helpers import PRESENT, conservative, field_power

import revcomp
from ratchet import files
from ratchet.files import source

RECORD = Path(__file__).with_name("costs.json")
METRICS = {"nct": "toffoli", "clifford+t": "t", "cx+u": "cx"}
CASES = {}


class Result(NamedTuple):
    cost: int
    ancillas: int
    routes: list


def add(name, make, *option_sets):
    """`make` is a file, or a function that gives one."""
    for options in option_sets or [{}]:
        flags = [f"{key}={value}" for key, value in options.items()]
        CASES[" ".join([name, *flags])] = make if callable(make) else (lambda: make), options


def load_case(case, folder):
    name, content = CASES[case][0]()
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return revcomp.load(path)


def measured(case, folder):
    options = CASES[case][1]
    circuit = revcomp.compile(load_case(case, folder), verify=False, jobs=1, **options)
    metric = options.get("minimize") or METRICS.get(circuit.gate_set, "gates")
    routes = re.search(r"(?m)^route +([^;\n]*)", circuit.summary())[1].split(", ")
    return Result(getattr(circuit.cost, metric.replace("-", "_")), circuit.ancillas, routes)


def recorded():
    return {case: Result(**row) for case, row in json.loads(RECORD.read_text()).items()}


def is_worse(case, now, before):
    """Without a budget, the number of ancillas comes first."""
    budget = CASES[case][1].keys() & {"clean", "dirty", "burnable", "garbage"}
    return now.cost > 1.03 * before.cost or (not budget and now.ancillas > before.ancillas)


FAST, MCT, T, CX = {"effort": "fast"}, {"gates": "mct"}, {"gates": "clifford+t"}, {"gates": "cx+u"}
ONE, FEW, SOME, MANY = ({"clean": count} for count in (1, 4, 30, 200))
MEASURED = MANY | {"measure": True}

# Tables, in each format that holds one.
add(
    "present", files.listed(PRESENT), {}, MCT, T, CX, {"gates": "vt"}, {"route": "t1t2"}, MCT | {"route": "gate-search"}
)
add("permutation of 5", files.json_list(files.permutation(5, 1)), FAST, FAST | MCT, FAST | CX, FAST | T | FEW)
add("permutation of 6", files.csv(files.permutation(6, 1)), ONE, FAST, FAST | SOME, {"route": "young"})
add("permutation of 6", files.csv(files.permutation(6, 1)), {"route": "transformation"}, SOME | {"route": "recompute"})
add(
    "permutation of 8", files.npy(files.permutation(8, 1)), FAST | ONE, FAST | MCT, FAST | CX | {"route": "multiplexor"}
)
add("permutation of 3", files.spec(files.permutation(3, 1)), {}, MCT)
add("workbook", partial(files.xlsx, files.permutation(4, 2)))
add("conservative", files.listed(conservative(5)), {"gates": "mcf"}, {"gates": "fredkin"})
add("look-up", files.bit_strings(files.values(7, 3, 1)), {}, FEW, MCT, FAST | T | FEW, MEASURED)
add("inversion", files.listed([field_power(x, 62, 0x43) for x in range(64)]), FAST | ONE, FAST | FEW)
add(
    "chi",
    files.listed([x ^ ~(x >> 1 | x << 4) & (x >> 2 | x << 3) & 31 for x in range(32)]),
    FAST,
    {"route": "low-degree"},
)
LOW = files.permutation(3, 4)
add("two boxes", files.listed([LOW[x & 7] | PRESENT[x >> 3] << 3 for x in range(128)]), FAST, FAST | MCT)
add("gray code", files.listed([x ^ x >> 1 for x in range(256)]), MCT)
add("table of a multiple", files.listed([x * 7 % 255 if x < 255 else x for x in range(256)]), FAST | SOME)
add("table of a sum", files.listed([x & 15 | ((x >> 4) + x & 15) << 4 for x in range(256)]), FAST, FAST | MCT)
add("table of a product", files.rows_of([(x & 15) * (x >> 4) for x in range(256)], 8), FAST, FAST | SOME)
add("table of weights", files.rows_of([x.bit_count() for x in range(32)], 3), {}, FEW)

# Lists of cubes.
add("cover of 8", files.cover(8, 4, 20, 1), {}, MCT)
add("cover of 13", files.cover(13, 6, 40, 1), {}, FAST | SOME, MCT)
add("cover of 16", files.cover(16, 8, 60, 1), FAST, FAST | FEW)
add("cover of 30", files.cover(30, 8, 40, 1), {}, FAST | SOME, MCT)
add("cover with free bits", files.cover(13, 6, 40, 3, free=0.1), FAST | FEW)
add("exclusive cover", files.cover(24, 8, 40, 2, "esop"), {}, FAST | SOME)
add("sum of 8 products", files.sum_of_products(14, 8, 1), {}, FEW, SOME, MCT)
add("sum of 6 products", files.sum_of_products(26, 6, 1), SOME, MCT)

# Networks.
add("aiger", files.aiger(18, 90, 1), FAST, FAST | MANY)
add("blif", files.blif(18, 90, 2), MANY, FAST | {"clean": 14})
add("verilog", files.verilog(8, 40, 3), FAST, FAST | MEASURED)
add("bristol", files.bristol(20, 120, 4), FAST | MANY | T)
add("bench", files.bench(16, 70, 6), FAST | MANY)
add("slp", files.slp(8, 50, 7), FAST | MEASURED)
add("dimacs", files.dimacs(20, 24, 5), FAST | FEW, FAST | SOME, FAST | T | SOME | {"embed": "phase"})

# Circuits.
add("counter", files.real(files.counter_gates(5, 2), 2), FAST, FAST | ONE)
add("adders of V gates", files.real_of_v_gates(files.adder_tree_gates(5), 3), FAST, FAST | T)
add("circuit of V gates", files.real_of_v_gates(files.random_gates(14, 30, 3, 2)), FAST, FAST | MCT)
add("tfc", files.tfc(files.random_gates(7, 20, 1)), FAST, FAST | MCT)
add("qc", files.qc(files.random_gates(12, 40, 2, 2)), FAST | T, T)
add("qasm2", files.qasm2(files.random_gates(14, 30, 3, 2)), FAST, FAST | CX)
add("qasm3", files.qasm3(files.random_gates(16, 20, 4, 6)), FAST, FAST | FEW, FAST | T | ONE)

# Programs.
MCX = source("gate f(c: 24, t) { flip t when all(c) }")
add("mcx", MCX, {}, ONE, T | SOME, CX, {"burnable": 1}, SOME | {"minimize": "depth"}, {"gates": "vt"})
add("controlled swap", source("gate f(c: 5, a, b) { swap a, b when all(c) }"), {"gates": "fredkin"}, {})
add("cycles on 4", source("gate f(x: 4) { cycles (1 7 5) (9 12 2) }"))
add("cycles", source("gate f(x: 24) { cycles (1 77 5000) (9 0xFFFF00) }"), {}, FEW)
for width in (3, 6, 24):
    for body in ("b += a", "b += 11", "b += a when c", "flip c when a < b", "b += 1 when a == 3", "b = rotl(b, 1) + a"):
        text = f"gate f(a: {width}, b: {width}, c) {{ {body} }}"
        add(f"{body}, on {width}", source(text), FAST, FAST | FEW, FAST | MCT, FAST | MEASURED | T)
for value in (
    "a + b",
    "a * b",
    "a // b if b else 0",
    "a % 7",
    "min(a, b)",
    "abs(a - b)",
    "popcount(a & b)",
    "a >> b[:3]",
):
    for width in (7, 16):
        text = f"oracle f(a: {width}, b: {width}) -> (y: {width}) {{ y = {value} }}"
        add(f"{value}, on {width}", source(text), FAST | MANY, FAST | MEASURED | {"embed": "fresh"})
add("narrow weight", source("oracle f(a: 9, b: 9) -> (y: 3) { y = popcount(a & b) }"), FAST | FEW)
add(
    "quadratic form",
    source("gate f(a: 41, y: 12) { y += sum((i % 13 - 6) * a[i] * a[(5 * i + 1) % 41] for i in range(41)) }"),
    FAST | SOME,
    FAST | MANY,
)
add(
    "count in a loop",
    source("oracle f(a[17]: 2) -> (y) { var n = 0; for i in range(16) { n += 1 when a[i] < a[i + 1] }; y = n > 9 }"),
    FAST | SOME,
    FAST | MANY,
)
add("wide product", source("oracle f(a: 12, b: 12) -> (y: 12) { y = a * b }"), FAST)
add(
    "factoring",
    source("oracle f(a: 6, b: 6) -> (y) { y = a * b == 899 }"),
    FAST | SOME,
    FAST | SOME | T | {"embed": "phase"},
)
add(
    "majority", source("oracle f(a: 9, b: 9, c: 9) -> (y: 9) { y = a & b ^ a & c ^ b & c }"), {}, {"route": "quadratic"}
)
add("field product", source("oracle f(a: 16, b: 16) -> (y: 16) { y = gfmul(a, b, 0x1002B) }"), FAST)
add("shallow sum", source("gate f(a: 32, b: 32) { b += a }"), MANY | {"minimize": "toffoli-depth"})
SHALLOW = FAST | MEASURED | {"minimize": "toffoli-depth"}
add("shallow box", files.listed(PRESENT), SHALLOW)
add("shallow logic", source("oracle f(a: 12, b: 12) -> (y: 6) { y = a & b >> 3 & a >> 5 ^ b & a >> 1 }"), SHALLOW)
add("shallow total", source("oracle f(a[5]: 10) -> (y: 13) { y = sum(a) }"), SHALLOW | {"embed": "fresh"})
add("sums side by side", source("gate f(a[4]: 16, b[4]: 16) { b += a }"), SHALLOW)
for body in ("x += a", "x -= 77 when c", "x *= 77", "x = -x", "x += a * a", "x *= pow(3, a[:4], 4093)"):
    add(f"{body}, modulo N", source(f"gate f(x: mod 4093, a: mod 4093, c) {{ {body} }}"), FAST, FAST | MEASURED)
add("guarded multiple", source("gate f(x: 16) { x = 7 * x % 40001 if x < 40001 else x }"), FAST | MANY)
add("odd multiple", source("gate f(x: 24, a: 24) { x = 77 * x + a }"), FAST | SOME)
add("mixing", source("gate f(x: 32) { x = x ^ rotl(x, 5) ^ rotl(x, 11) }"), MCT)
add("sliced chi", source("gate f(s[3]: 16) { s = [s[i] ^ ~s[(i + 1) % 3] & s[(i + 2) % 3] for i in range(3)] }"))
add("free rows", source("gate f(x: 4) { table { 000- -> 1--1; 1111 -> 0000; 0110 -> 0-10; else any } }"))
ROUNDS = """
gate sbox(x: 4) { perm [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2] }
oracle f(x: 16, key: 16) -> (y) {
  for i in range(3) { x ^= key; sbox(x[0:4]); sbox(x[8:12]); x = rotl(x, 5) + i }
  y = x == 0xBEEF
}"""
add("preimage", source(ROUNDS), FAST | FEW, FAST | MEASURED)

# Ordinary code, loops that repeat, and public-key arithmetic.
SORTING = """
oracle f(a[3]: 8) -> (y: 8) {
  var s[3]: 8 = a
  for i in [0, 1, 0] { if s[i] > s[i + 1] { s[i], s[i + 1] = s[i + 1], s[i] } }
  y = s[1]
}"""
RULE = """
gate rotate[n](x: n) { x = rotl(x, 1) }
gate doubling[n](x: mod 2 ** n - 1) { rotate[n](x) } implements { x *= 2 }
gate f(x: mod 2 ** 24 - 1) { x *= 2 }"""
add("sorting", source(SORTING), FAST | SOME, FAST | MEASURED)
add("own rule", source(RULE), FAST | SOME)
add("long loop", source("gate f(a: 12, b: 12) { for i in range(300) { a += b; b ^= a >> 3 } }"), FAST)
add("local sum", source("gate f(a: 12, y: 12) { var t: 12; with { t += 3 * a } do { y ^= t & a } }"), FAST | SOME)
add("indexed cells", source("gate f(k: 3, cell[8]: 8) { cell[k] += 1 }"), FAST | FEW)
add("narrow addend", source("gate f(b: 6, y: 9) { y += abs(5 * b - 224) // 10 }"), FAST | FEW)
add("wide multiple", source("gate f(c, x: mod 16777213) { x *= 1234567 when c }"), FAST | MEASURED)
add("wide power", source("gate f(e: 6, x: mod 16777213) { x *= pow(1234567, e, 16777213) }"), FAST | MEASURED)
add("quotient", source("gate f(x: mod 4093, y: mod 4093) { y /= x when x != 0 }"), FAST | MEASURED, FAST | MANY)
add("field inverse", source("oracle f(a: 17) -> (y: 17) { y = gfinv(a, 0x20009) }"), FAST | MEASURED)

# Real numbers.
for value in ("sin(x)", "sqrt(x)", "asin(x)", "x * z", "x * cos(z)"):
    text = f"oracle f(x: fixed(0, 18), z: fixed(0, 17)) -> (y: fixed(1, 11)) {{ y = {value} }}"
    add(f"{value}, in fixed point", source(text), FAST | MEASURED)
