"""Checks a circuit that came from elsewhere against a program with real numbers, which it may round either way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from revcomp.circuit.simulate import simulate
from revcomp.ir.expression import Cover, bits
from revcomp.ir.given_circuits import with_constants
from revcomp.ir.step import FREE, Step
from revcomp.ir.steps.permutations import Partial
from revcomp.ir.steps.updates import Sign, Xor
from revcomp.reals.every_input import FEW_INPUTS
from revcomp.reals.roundings import choosing
from revcomp.support.arrays import Array, all_inputs, from_bits
from revcomp.support.errors import ImpossibleError
from revcomp.verify.claims import Claim, try_states, with_ancilla_values
from revcomp.verify.samples import samples

_SAMPLES, _MOST_CHOICES, _MOST_UNEXPLAINED = 1 << 12, 1 << 10, 8


def tried_either_way(claim: Claim) -> tuple[bool, int]:
    """Whether every state was tried, and how many were. An oracle with few inputs is tried on all of those."""
    step, varying = claim.step, claim.varying
    rows = [wire for wire in varying if wire < step.inputs] if isinstance(step, Xor) else varying
    rows = varying if len(varying) <= FEW_INPUTS else rows
    if len(rows) <= FEW_INPUTS:
        states = np.random.default_rng(0).integers(0, 2, (len(claim.wires), 1 << len(rows)), np.uint8)
        states[rows] = all_inputs(len(rows))
    else:
        states = with_ancilla_values(claim, samples(step, _SAMPLES, claim.promises))
    states = with_constants(claim.wires, states)
    states = states[
        :, np.all([np.ones(states.shape[1], bool), *(each.kept(states) for each in claim.promises)], axis=0)
    ]
    count = try_states(replace(claim, step=_as_the_circuit_rounds(claim, states)), states)
    return len(varying) <= FEW_INPUTS and not claim.circuit.measures, count


def _as_the_circuit_rounds(claim: Claim, states: Array) -> Step:
    """A table of right results: for each state, the circuit's own if that is one."""
    step, given = claim.step, states[: claim.step.width]
    reached, amplitudes = simulate(claim.circuit, states, 0)
    numbers = from_bits(given)
    if isinstance(step, Sign):
        flips = ((amplitudes * amplitudes[0].conjugate()).real < 0).astype(np.uint8)[None]
        tables = [_explained(lambda x: step.exponents(x)[None], given, flips ^ turn) for turn in (0, 1)]
        signs = max(tables, key=lambda table: np.all(table ^ flips == table[0, 0] ^ flips[0, 0]))[0]
        cubes = {((1 << step.width) - 1, state, 1) for state in numbers[signs == 1].tolist()}
        return Sign(Xor(step.width, 1, Cover(bits(step.width), tuple(cubes))))
    reached[[i for i, wire in enumerate(claim.wires) if wire.end == "garbage"]] = FREE
    images = _explained(step.run, given, reached[: step.width])
    return Partial(step.width, numbers, from_bits(images & 1), from_bits(images != FREE))


def _explained(run: Callable[[Array], Array], states: Array, seen: Array) -> Array:
    """Most circuits are explained by rounding all one way. Only the other states are searched one by one."""
    images, unexplained = run(states), 0
    for goes_up in (False, True):
        open_ = _differ(images, seen)
        with choosing(lambda: goes_up):  # noqa: B023
            images[:, open_] = run(states[:, open_])
    for i in np.flatnonzero(_differ(images, seen)):
        images[:, [i]] = _searched(run, states[:, [i]], seen[:, [i]])
        unexplained += _differ(images[:, [i]], seen[:, [i]])[0]
        if unexplained == _MOST_UNEXPLAINED:
            break
    return images


def _differ(images: Array, seen: Array) -> Array:
    return np.asarray((images ^ seen == 1).any(axis=0))


def _searched(run: Callable[[Array], Array], state: Array, seen: Array) -> Array:
    """Goes through the choices depth first, until they give what was seen."""
    choices: list[bool] = []
    for _ in range(_MOST_CHOICES):
        earlier, choices = iter(choices), []

        def goes_up() -> bool:
            choices.append(next(earlier, False))  # noqa: B023
            return choices[-1]  # noqa: B023

        with choosing(goes_up):
            image = run(state)
        if not _differ(image, seen)[0] or all(choices):
            return image
        while choices.pop():
            pass
        choices.append(True)
    raise ImpossibleError("this program rounds too often to try every choice; verify its definitions one by one")
