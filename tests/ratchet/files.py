"""Seeded files of every format that revcomp reads. Each function gives a file's name and its content."""

import io
import json
import random
import re

import numpy as np


def permutation(width, seed):
    return random.Random(seed).sample(range(1 << width), 1 << width)


def values(inputs, outputs, seed):
    rng = random.Random(seed)
    return [rng.getrandbits(outputs) for _ in range(1 << inputs)]


def source(text):
    return "f.rev", text


def listed(table):
    return "f.lst", str(table)


def json_list(table):
    return "f.json", json.dumps(table)


def npy(table):
    np.save(stream := io.BytesIO(), np.array(table))
    return "f.npy", stream.getvalue()


def csv(table):
    return "f.csv", "x,S(x)\n" + "".join(f"{x},{y}\n" for x, y in enumerate(table))


def xlsx(table):
    from openpyxl import Workbook

    book = Workbook()
    for row in (("x", "S(x)"), *enumerate(table)):
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return "f.xlsx", stream.getvalue()


def bit_strings(table):
    return "f.tt", "".join("".join(str(y >> j & 1) for y in table) + "\n" for j in range(max(table).bit_length()))


def spec(table):
    width = len(table).bit_length() - 1
    names = " ".join("abcdefgh"[:width])
    rows = "".join(f"{y:0{width}b}\n" for y in table)
    return "f.spec", f".version 1.0\n.numvars {width}\n.variables {names}\n.begin\n{rows}.end\n"


def cover(inputs, outputs, count, seed, kind="fd", free=0.0):
    """Cubes as in a controller: each tests some of the first few inputs, and a few of the others."""
    rng, rows = random.Random(seed), []
    for _ in range(count):
        tested = {*range(rng.randint(2, min(inputs, 6))), *rng.sample(range(inputs), rng.randint(1, 4))}
        cube = "".join(rng.choice("01") if i in tested else "-" for i in range(inputs))
        marks = (rng.choices("1-0", [0.2, free, 0.8])[0] for _ in range(outputs - 1))
        rows.append(f"{cube} {''.join(rng.sample(['1', *marks], outputs))}\n")
    return "f.pla", f".i {inputs}\n.o {outputs}\n.type {kind}\n{''.join(rows)}.e\n"


def rows_of(table, outputs):
    """A PLA with a row for each input."""
    inputs = len(table).bit_length() - 1
    rows = (f"{x:0{inputs}b}"[::-1] + " " + f"{y:0{outputs}b}"[::-1] + "\n" for x, y in enumerate(table))
    return "f.pla", f".i {inputs}\n.o {outputs}\n{''.join(rows)}.e\n"


def sum_of_products(inputs, count, seed):
    rng = random.Random(seed)
    cubes = ((rng.choice(["", "not "]) + f"x[{i}]" for i in rng.sample(range(inputs), 4)) for _ in range(count))
    return source(f"oracle f(x: {inputs}) -> (y) {{ y = {' or '.join(' and '.join(cube) for cube in cubes)} }}")


def _logic(inputs, count, seed):
    """Gates as (is an XOR, a, b). Signals count from the inputs up, and the last four are the outputs."""
    rng = random.Random(seed)
    return [
        (rng.random() < 0.3, *rng.sample(range(max(0, i - 2 * inputs), i), 2)) for i in range(inputs, inputs + count)
    ]


def aiger(inputs, count, seed):
    gates = enumerate(_logic(inputs, count, seed), inputs + 1)
    ands = [f"{2 * i} {2 * a + 2 + odd} {2 * b + 2 + (i + a) % 2}" for i, (odd, a, b) in gates]
    ends = [*range(2, 2 * inputs + 2, 2), *range(2 * (inputs + count) - 6, 2 * (inputs + count) + 2, 2)]
    return "f.aag", "\n".join([f"aag {inputs + count} {inputs} 0 4 {count}", *map(str, ends), *ands]) + "\n"


def _names(first, end):
    return [f"n{i}x" for i in range(first, end)]


def blif(inputs, count, seed):
    gates = enumerate(_logic(inputs, count, seed), inputs)
    body = "".join(f".names n{a}x n{b}x n{i}x\n" + ("01 1\n10 1\n" if odd else "01 0\n") for i, (odd, a, b) in gates)
    ins, outs = " ".join(_names(0, inputs)), " ".join(_names(inputs + count - 4, inputs + count))
    return "f.blif", f".model f\n.inputs {ins}\n.outputs {outs}\n{body}.end\n"


def verilog(inputs, count, seed):
    gates = enumerate(_logic(inputs, count, seed), inputs)
    body = "".join(f"assign n{i}x = n{a}x {'^' if odd else '| ~'} n{b}x;\n" for i, (odd, a, b) in gates)
    end = inputs + count
    ins, inner, outs = (", ".join(_names(*span)) for span in ((0, inputs), (inputs, end - 4), (end - 4, end)))
    return "f.v", f"module f({ins}, {outs});\ninput {ins};\noutput {outs};\nwire {inner};\n{body}endmodule\n"


def bristol(inputs, count, seed):
    gates = enumerate(_logic(inputs, count, seed), inputs)
    body = "".join(f"2 1 {a} {b} {i} {'XOR' if odd or i % 3 == 0 else 'AND'}\n" for i, (odd, a, b) in gates)
    return "f.bristol", f"{count} {inputs + count}\n1 {inputs}\n1 4\n\n{body}"


def bench(inputs, count, seed):
    gates, end = enumerate(_logic(inputs, count, seed), inputs), inputs + count
    lines = [*(f"INPUT(n{i})" for i in range(inputs)), *(f"OUTPUT(n{i})" for i in range(end - 4, end))]
    lines += [f"n{i} = {'XOR' if odd else 'NAND'}(n{a}, n{b})" for i, (odd, a, b) in gates]
    return "f.bench", "\n".join(lines)


def slp(inputs, count, seed):
    gates, end = enumerate(_logic(inputs, count, seed), inputs), inputs + count
    body = "".join(f"{'XNOR' if odd else 'AND'} n{i} n{a} n{b}\n" for i, (odd, a, b) in gates)
    ports = f"Inputs: n0:n{inputs - 1}\nOutputs: n{end - 4}:n{end - 1}\n"
    return "f.slp", f"begin circuit f\n{ports}begin SLP\n{body}end SLP\nend circuit\n"


def dimacs(inputs, count, seed):
    rng = random.Random(seed)
    clauses = ([rng.choice([v, -v]) for v in rng.sample(range(1, inputs + 1), 3)] for _ in range(count))
    return "f.cnf", f"p cnf {inputs} {count}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)


def random_gates(width, count, seed, most_controls=3):
    """Each gate lists its controls, and then its target."""
    rng = random.Random(seed)
    return [rng.sample(range(width), rng.choice([2, 2, 3, 3, most_controls + 1])) for _ in range(count)]


def counter_gates(inputs, digits):
    """Counts the ones among the inputs onto the last of them and `digits` more wires, by incrementing."""
    gates = []
    for i in range(1, inputs):
        used = min(digits, (i + 1).bit_length() - 1)
        gates += [[i - 1, i, *range(inputs, inputs + j + 1)] for j in reversed(range(used))] + [[i - 1, i]]
    return gates


def _wires(gates):
    return [f"w{i}" for i in range(max(map(max, gates)) + 1)]


def real(gates, zeros=0):
    wires = _wires(gates)
    body = "".join(f"t{len(gate)} {' '.join(wires[w] for w in gate)}\n" for gate in gates)
    constants = "-" * (len(wires) - zeros) + "0" * zeros
    head = f".version 1.0\n.numvars {len(wires)}\n.variables {' '.join(wires)}\n.constants {constants}\n"
    return "f.real", f"{head}.begin\n{body}.end\n"


def real_of_v_gates(gates, zeros=0):
    """The same circuit as libraries store it, with each Toffoli as V gates. One that a CNOT follows takes four."""
    name, text = real(gates, zeros)
    text = re.sub(r"t3 (\w+) (\w+) (\w+)\nt2 \1 \2\n", r"v \2 \3\nv \1 \3\nt2 \1 \2\nv+ \2 \3\n", text)
    return name, re.sub(r"t3 (\w+) (\w+) (\w+)\n", r"v \2 \3\nt2 \1 \2\nv+ \2 \3\nt2 \1 \2\nv \1 \3\n", text)


def adder_tree_gates(inputs):
    """Counts the ones among up to seven inputs, by half adders, onto three more wires."""
    twos, spare, fours = inputs, inputs + 1, inputs + 2
    gates = [[0, 1, twos], [0, 1]]
    for i in range(2, inputs):
        gates += [[i - 1, i, spare], [i - 1, i], [spare, twos, fours], [spare, twos]]
    return gates


def tfc(gates):
    wires = _wires(gates)
    body = "".join(f"t{len(gate)} {','.join(wires[w] for w in gate)}\n" for gate in gates)
    return "f.tfc", "".join(f".{key} {','.join(wires)}\n" for key in "vio") + f"BEGIN\n{body}END\n"


def qc(gates):
    wires = _wires(gates)
    body = "".join(f"tof {' '.join(wires[w] for w in gate)}\n" for gate in gates)
    return "f.qc", f".v {' '.join(wires)}\n.i {' '.join(wires)}\nBEGIN\n{body}END\n"


def qasm2(gates):
    """For gates of up to two controls. Each Toffoli stands between Hadamards that cancel."""
    lines = [f"{'c' * (len(gate) - 1)}x {', '.join(f'q[{w}]' for w in gate)};" for gate in gates]
    body = "".join(f"h q[0];\nh q[0];\n{line}\n" if line.startswith("ccx") else f"{line}\n" for line in lines)
    return "f.qasm", f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{len(_wires(gates))}];\n{body}'


def qasm3(gates):
    body = "".join(f"ctrl({len(gate) - 1}) @ x {', '.join(f'q[{w}]' for w in gate)};\n" for gate in gates)
    return "f.qasm3", f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{len(_wires(gates))}] q;\n{body}'
