"""A whole random program from a seed, and the options to compile it with."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from generator import definitions, python, reals, statements
from generator.definitions import MODULI, declared
from generator.pieces import Memory, NoFit, Preamble, Register, Scope, braced, in_order

WIDE_MODULI = (251, 255, 256, 1000, 1009, 65521, 1 << 24, (1 << 24) - 2, 4294967291)
LIBRARY = "library.rev"


@dataclass(frozen=True)
class Program:
    """`meaning(memory)` changes the cells of the `inputs`, and XORs onto those of an oracle's `outputs`.

    `library` is the text of the file that the source imports, if it does. `numbers` are its constants.
    """

    source: str
    library: str
    inputs: tuple
    outputs: tuple
    meaning: Callable
    numbers: tuple
    forms: Counter
    options: dict
    is_python: bool = False


def generate(seed):
    rng = random.Random(seed)
    if seed % 20 == 19:
        return _real_function(rng)
    while True:
        try:
            return _program(rng)
        except NoFit:
            continue


def _program(rng):
    if rng.random() < 0.015:
        return _table_with_free_bits(rng)
    if rng.random() < 0.08:
        return _python_function(rng)
    wide, preamble = rng.random() < 0.4, Preamble()
    inputs = _registers(rng, "abcd"[: rng.choice([1, 2, 2, 3, 3, 4])], wide)
    scope, outputs, swaps_only = Scope(rng, preamble, inputs, 2), (), rng.random() < 0.02
    if swaps_only or rng.random() < 0.55:
        body = _swaps(scope) if swaps_only else statements.statements(scope, rng.choice([1, 1, 2, 3]))
        text = f"gate main{declared(inputs)} {braced(body.text)}"

        def meaning(m):
            body.run(m, False)
    else:
        outputs = _registers(rng, "yz"[: rng.choice([1, 1, 1, 2])], wide and rng.random() < 0.5)
        outputs = (replace(outputs[0], length=None), *outputs[1:])
        oracle = definitions.oracle(scope, "main", outputs)
        text = oracle.text

        def meaning(m):
            for cell, bits in oracle.outputs(Memory(m, m.tests)).items():
                m[cell] ^= bits

    before, library = "".join(f"{line}\n" for line in preamble.lines), ""
    if before and rng.random() < 0.15:
        before, library = f'import "{LIBRARY}"\n', before
    options = _options(rng, outputs, swaps_only)
    return Program(before + text, library, inputs, outputs, meaning, tuple(preamble.numbers), preamble.forms, options)


def _table_with_free_bits(rng):
    """Each row covers two inputs, which differ in their lowest bit. In a gate, that bit of the image is free."""
    is_gate, width = rng.random() < 0.5, rng.randint(2, 4)
    x, y = Register("x", width), Register("y", width)
    halves = rng.sample(range(x.limit // 2), rng.randint(1, x.limit // 2))
    images = dict(zip(halves, rng.sample(range(x.limit // 2), len(halves)), strict=True))
    rows = "; ".join(f"{half:0{width - 1}b}- -> {image:0{width - 1}b}-" for half, image in images.items())
    header = f"gate main{declared([x])}" if is_gate else f"oracle main{declared([x])} -> {declared([y])}"

    def meaning(m):
        half, cell = m["x"] >> 1, "x" if is_gate else "y"
        m[cell] = images.get(half, 0) << 1 ^ (0 if is_gate else m["y"])
        m.free[cell] = 1 if half in images else x.limit - 1

    source, outputs = f"{header} {{ table {{ {rows}; else any }} }}", () if is_gate else (y,)
    return Program(source, "", (x,), outputs, meaning, (), Counter(), _options(rng, outputs, False))


def _python_function(rng):
    """Its inputs are too wide for a table."""
    a, b, y = (
        Register("a", rng.choice([9, 12, 20])),
        Register("b", rng.choice([8, 9])),
        Register("y", rng.randint(1, 9)),
    )
    source = python.source_of(rng)
    function = python.callable_of(source)

    def meaning(m):
        m["y"] ^= function(m["a"], m["b"]) % y.limit

    options = {"effort": "fast", "clean": rng.choice([80, 400]), "measure": rng.random() < 0.4}
    source = source.replace("def main(", f"def main(a, b):\n    return body(a, b) % {y.limit}\n\n\ndef body(")
    return Program(source, "", (a, b), (y,), meaning, (), Counter(), options, is_python=True)


def _real_function(rng):
    source, inputs, y, meaning, is_gate = reals.program(rng)
    inputs, outputs = ((*inputs, y), ()) if is_gate else (inputs, (y,))
    return Program(source, "", inputs, outputs, meaning, (), Counter(), _options(rng, outputs, False))


def _registers(rng, names, wide):
    """With `wide`, wide registers stand beside narrow ones."""
    found = []
    for name in names:
        large = wide and rng.random() < 0.55
        length = rng.choice([2, 3, 3]) if rng.random() < 0.14 else None
        if length and name != "y" and rng.random() < 0.15:
            name += "[0]"
        if found and rng.random() < 0.3:
            found.append(replace(rng.choice(found), name=name, length=length))
        elif rng.random() < 0.25:
            modulus = rng.choice(WIDE_MODULI if large else MODULI)
            found.append(Register(name, (modulus - 1).bit_length(), modulus=modulus, length=length))
        else:
            width = rng.choice([8, 13, 23, 24, 24, 31, 32, 33, 64] if large else [1, 1, 2, 2, 3, 3, 4, 5])
            found.append(Register(name, width, signed=rng.random() < 0.2, length=length))
    return tuple(found)


def _swaps(scope):
    """A body that keeps the number of ones, for the gate sets that can do no other."""
    control = scope.place(lambda place: place.width == 1 and not place.signed)
    return in_order(
        [statements.controlled(control.value, statements.swap(scope.hiding(control))), statements.swap(scope)]
    )


def _options(rng, outputs, swaps_only):
    gates = rng.choices(["nct", "mct", "vt", "clifford+t", "cx+u"], [60, 10, 5, 18, 7])[0]
    gates = rng.choice(["mcf", "fredkin"]) if swaps_only else gates
    options = {"gates": gates, "effort": "normal" if rng.random() < 0.05 else "fast"}
    kinds = rng.choices(
        [[], ["clean"], ["dirty"], ["clean", "dirty"], ["burnable"], ["clean", "garbage"]], [20, 58, 6, 6, 6, 4]
    )[0]
    for kind in kinds:
        options[kind] = rng.choice([1, 2, 5, 12, 40, 40, 150, 150, 400] if kind in ("clean", "burnable") else [1, 2, 9])
    if gates in ("nct", "mct", "clifford+t", "cx+u") and rng.random() < 0.3:
        options["measure"] = True
    if rng.random() < 0.12:
        options["minimize"] = rng.choice(["gates", "toffoli", "cx", "depth", "toffoli-depth", "quantum-cost"])
    if [each.width for each in outputs] == [1] and gates in ("clifford+t", "cx+u") and rng.random() < 0.5:
        options["embed"] = "phase"
    elif outputs and rng.random() < 0.25:
        options["embed"] = "fresh"
    if rng.random() < 0.15:
        options["nested"] = True
    return options
