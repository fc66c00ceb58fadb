import json

import pytest

import revcomp

WIRE = {"name": "a", "start": "input", "end": "output"}
GOOD = {"format": "revcomp-netlist", "version": 1, "wires": [WIRE, WIRE], "gates": []}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4 is unknown.*upgrade"),
        ({"format": "other"}, "neither a list nor a netlist"),
        ({"wires": []}, "no wires"),
        ({"wires": [WIRE | {"start": "0"}]}, "unknown start"),
        ({"global_phase": "pi"}, "no angle"),
        ({"gates": [{"op": "y", "targets": [0]}]}, "gate 0: unknown op"),
        ({"gates": [{"op": "x", "targets": [2]}]}, "from 0 to 1"),
        ({"gates": [{"op": "x", "targets": [0], "controls": [0]}]}, "named twice"),
        ({"gates": [{"op": "x", "targets": [0], "control": [1]}]}, "unknown key 'control'"),
        ({"gates": [{"op": "h", "targets": [0], "controls": [1]}]}, "only x and swap take controls"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.parse(json.dumps(GOOD | change), format="json")
