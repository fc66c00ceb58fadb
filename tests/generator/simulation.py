"""Runs a JSON netlist on some basis states, with any of its gates."""

import cmath
import math
from collections import defaultdict

_EIGHTHS = {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}
_MOST_BRANCHES = 512


class TooEntangled(Exception):
    pass


def simulate(document, states, rng):
    """For each state, a dict from the states that it reaches to their amplitudes. `rng` picks the outcomes."""
    if all(gate["op"] in ("x", "swap", "vt", "erase", "z") for gate in document["gates"]):
        reached = _without_superposition(document, states, rng)
    else:
        reached = _with_amplitudes(document, states, rng)
    turn = cmath.exp(1j * document["global_phase"])
    return [{state: amplitude * turn for state, amplitude in each.items()} for each in reached]


def _without_superposition(document, states, rng):
    """Each wire is an integer, with one bit for each state."""
    everywhere, signs, outcomes = (1 << len(states)) - 1, 0, {}
    wires = [sum((state >> w & 1) << i for i, state in enumerate(states)) for w in range(len(document["wires"]))]
    for gate in document["gates"]:
        fires, targets = everywhere, gate["targets"]
        for control in gate.get("controls", ()):
            fires &= ~wires[control] if control in gate.get("negated", ()) else wires[control]
        match gate["op"]:
            case "x":
                wires[targets[0]] ^= fires
            case "swap":
                fires &= wires[targets[0]] ^ wires[targets[1]]
                wires[targets[0]] ^= fires
                wires[targets[1]] ^= fires
            case "vt":
                wires[targets[2]] ^= wires[targets[0]] & wires[targets[1]]
                wires[targets[1]] ^= everywhere
            case "erase":
                outcomes[gate["bit"]] = rng.getrandbits(1)
                signs ^= wires[targets[0]] * outcomes[gate["bit"]]
                wires[targets[0]] = 0
            case "z" if "if" not in gate or outcomes[gate["if"]]:
                signs ^= fires & wires[targets[0]]
    images = [sum((wire >> i & 1) << w for w, wire in enumerate(wires)) for i in range(len(states))]
    return [{image: -1 if signs >> i & 1 else 1} for i, image in enumerate(images)]


def _with_amplitudes(document, states, rng):
    """All the states run in one vector, told apart by a label above the wires."""
    width, outcomes = len(document["wires"]), {}
    vector = {state | i << width: 1 for i, state in enumerate(states)}
    for gate in document["gates"]:
        op, bit = gate["op"], 1 << gate["targets"][0]
        controls = sum(1 << control for control in gate.get("controls", ()))
        firing = controls - sum(1 << control for control in gate.get("negated", ()))
        if op == "x":
            vector = {s ^ bit if s & controls == firing else s: a for s, a in vector.items()}
        elif op in _EIGHTHS:
            if "if" not in gate or outcomes[gate["if"]]:
                turn, mask, wanted = cmath.exp(1j * math.pi / 4 * _EIGHTHS[op]), controls | bit, firing | bit
                vector = {s: a * turn if s & mask == wanted else a for s, a in vector.items()}
        elif op == "erase":  # On a wire that holds a function of the others, each outcome has probability 1/2.
            outcomes[gate["bit"]] = rng.getrandbits(1)
            vector = _applied(vector, bit, [[1, -1 if outcomes[gate["bit"]] else 1], [0, 0]])
        else:
            vector = _applied(vector, bit, _matrix(*(gate["params"] if op == "u" else (math.pi / 2, 0, math.pi))))
        if len(vector) > _MOST_BRANCHES * len(states):
            raise TooEntangled
    reached = [{} for _ in states]
    for state, amplitude in vector.items():
        reached[state >> width][state % (1 << width)] = amplitude
    return reached


def _matrix(theta, phi, lam):
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    return [[cos, -cmath.exp(1j * lam) * sin], [cmath.exp(1j * phi) * sin, cmath.exp(1j * (phi + lam)) * cos]]


def _applied(vector, bit, matrix):
    after = defaultdict(complex)
    for state, amplitude in vector.items():
        column = 1 if state & bit else 0
        after[state & ~bit] += matrix[0][column] * amplitude
        after[state | bit] += matrix[1][column] * amplitude
    return {state: amplitude for state, amplitude in after.items() if abs(amplitude) > 1e-10}


def opened(document):
    """A netlist of any version, without its calls."""
    return document | {"gates": _opened(document, document["gates"], range(len(document["wires"])), 0)}


def _opened(document, gates, wires, first_bit):
    """A definition's classical bits come after its caller's."""
    found, bits = [], max((gate["bit"] + 1 for gate in gates if "bit" in gate), default=0)
    for gate in gates:
        placed = gate | {
            key: [wires[w] for w in gate[key]] for key in ("targets", "controls", "negated") if key in gate
        }
        placed |= {key: gate[key] + first_bit for key in ("bit", "if") if key in gate}
        if gate["op"] != "call":
            found.append(placed)
            continue
        once = _opened(
            document, document["definitions"][gate["definition"]]["gates"], placed["targets"], first_bit + bits
        )
        if gate.get("inverse"):
            once = [undone for each in reversed(once) for undone in _undone(each)]
        found += once * gate.get("times", 1)
    return found


def _undone(gate):
    if gate["op"] == "u":
        theta, phi, lam = gate["params"]
        return [gate | {"params": [-theta, -lam, -phi]}]
    if gate["op"] == "vt":
        return [gate] * 3
    return [gate | {"op": {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}.get(gate["op"], gate["op"])}]
