"""Inputs that take a program's rare branches.

A run logs by how much the two sides of each comparison differ. Adding that difference to one register, or taking it
away, often makes them equal, and its neighbours then lie on both sides of the edge.
"""

from generator.pieces import Memory

_GUESSES, _MOST_AIMED = 24, 160


def aimed_inputs(program, rng, count):
    """Up to `count` settings of all the cells. Those that reach a new side or edge of a comparison come first."""
    limits = {cell: register.limit for register in program.inputs for cell in register.cells}
    fresh = program.options.get("embed") in ("fresh", "phase")
    outputs = {cell: 1 if fresh else 1 << register.width for register in program.outputs for cell in register.cells}
    queue = [dict.fromkeys(limits, 0), {cell: limit - 1 for cell, limit in limits.items()}]
    queue += [_guess(limits, program.numbers, rng) for _ in range(_GUESSES)]
    seen, telling, others = set(), [], []
    for values in queue:
        values = values | {cell: rng.randrange(limit) for cell, limit in outputs.items()}
        program.meaning(memory := Memory(values, []))
        new = [(site, gap) for site, gap in memory.tests if (site, max(-2, min(2, gap))) not in seen]
        seen.update((site, max(-2, min(2, gap))) for site, gap in new)
        (telling if new else others).append(values)
        for _, gap in new[: _MOST_AIMED - len(queue) if len(queue) < _MOST_AIMED else 0]:
            for cell in rng.sample(list(limits), min(3, len(limits))):
                queue += [values | {cell: (values[cell] + change) % limits[cell]} for change in (gap, -gap, 1, -1)]
    distinct = {tuple(values.items()): values for values in telling[: count * 3 // 4] + others}
    return list(distinct.values())[:count]


def _guess(limits, numbers, rng):
    values = {}
    for cell, limit in limits.items():
        edge = rng.choice([0, limit // 2, *numbers, *values.values()]) + rng.choice([-1, 0, 0, 1])
        values[cell] = rng.randrange(limit) if rng.random() < 0.55 else edge % limit
    return values
