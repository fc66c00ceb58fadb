import json

import pytest
from helpers import netlist

import revcomp


def real(*lines):
    return revcomp.parse("\n".join([".variables a b c", *lines, ".begin", "t3 a b c", ".end"]), format="real")


@pytest.mark.parametrize(("one", "other"), [(".constants --0", ".constants --1"), ("", ".outputs c b a")])
def test_constants_and_the_order_of_outputs_count(one, other):
    with pytest.raises(revcomp.VerificationError):
        revcomp.verify(real(one), real(other))


def test_what_is_assumed_or_set_aside_is_said():
    assert "set aside" in revcomp.verify(real(".garbage 111"), real()).notes[0]
    document = netlist(revcomp.compile([0, 1]))
    document["wires"].append({"name": "spare", "start": "any", "end": "garbage"})
    document["gates"].append({"op": "x", "targets": [1], "controls": [0]})
    notes = revcomp.verify(revcomp.parse(json.dumps(document), format="json"), [0, 1]).notes
    assert notes == ("assumed: spare may end as garbage",)
