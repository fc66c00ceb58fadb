import json
from xml.etree import ElementTree

from helpers import compiled, netlist, shuffled

import revcomp


def test_negative_controls_are_hollow():
    circuit = compiled("gate f(a, b, c, t) { flip t when a and not c }", gates="mct")
    assert str(circuit).split("\n") == ["a ──●──", "b ──┼──", "c ──○──", "t ──⊕──"]


def test_a_long_circuit_is_folded_and_cut(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    text = str(revcomp.compile(shuffled(6, odd=True), effort="fast"))
    assert max(map(len, text.split("\n"))) <= 60
    assert "anc[0] (dirty) ╌" in text and "»" in text and "showing the first 200 of" in text


def test_names_stay_text_in_svg():
    document = netlist(revcomp.mcx(3, clean=1))
    document["name"] = document["wires"][0]["name"] = '<script>&"\n\0'
    picture = ElementTree.fromstring(revcomp.parse(json.dumps(document), format="json")._repr_svg_())
    assert {element.tag.partition("}")[2] for element in picture.iter()} == {
        "svg",
        "title",
        "rect",
        "text",
        "path",
        "circle",
    }
    labels = [element.text for element in picture.findall("{*}text")]
    assert labels == ['<script>&"\\u000a\\u0000', "c[1]", "c[2]", "t", "anc[0] (clean)"]
    assert sum("stroke-dasharray" in element.attrib for element in picture) == 1
