import random

import pytest
from ratchet import files

import revcomp


def scattered(inputs, count):
    """Short cubes on any inputs, whose exclusive sum is very long."""
    rng = random.Random(0)
    cubes = [rng.sample(range(inputs), 3) for _ in range(count)]
    rows = "".join("".join("1" if i in cube else "-" for i in range(inputs)) + " 1\n" for cube in cubes)
    return "f.pla", f".i {inputs}\n.o 1\n{rows}.e\n"


@pytest.mark.parametrize(("file", "route"), [(files.cover(16, 8, 60, 1), "esop"), (scattered(20, 30), "network")])
def test_the_cheaper_kind_of_route_wins(file, route, load):
    circuit = revcomp.compile(load(*file), clean=24, effort="fast")
    assert circuit._compiled.routes == (route,) and circuit.verification.proved


def test_a_cover_with_no_short_exclusive_sum_needs_no_clean_wire(load):
    function = load(*scattered(30, 40))
    circuit = revcomp.compile(function, effort="fast")
    assert "words" in circuit._compiled.routes and circuit.verification.proved
    assert not any(wire.start == "zero" for wire in circuit.wires)
