import re
from xml.etree import ElementTree

from helpers import EXAMPLES

SOURCE = """
gate inner(a: 2) { a += 1 }
gate outer(a: 2, b: 2) { inner(a); b ^= a }
gate f(c, x: 2, y: 2) { outer(x, y) when c; inverse outer(y, x); flip c when x < y }
"""


def test_calls_are_boxes_until_depth_opens_them(cli):
    shut, opened, gates = (cli("draw", "-", "--depth", depth, input=SOURCE).stdout for depth in range(3))
    assert shut == cli("draw", "-", input=SOURCE).stdout
    assert re.findall("┤(.*?)├", shut) == ["flip c when x < y", "outer", "outer†", "outer", "outer†"]
    assert re.findall("┤(.*?)├", opened) == ["flip c when x < y", "inner", "b ^= a", "b ^= a", "inner†"]
    assert "⊕" in gates and gates == cli("draw", "-", "--gates", "nct", input=SOURCE).stdout


def test_neighbouring_rows_share_a_box_in_svg(cli):
    assert cli("draw", "-", "-o", "f.svg", input=SOURCE).exit_code == 0
    texts = [node.text for node in ElementTree.parse("f.svg").findall("{*}text")]
    assert texts.count("outer") == texts.count("flip c when x < y") == 1


def test_a_wide_circuit_is_not_folded_into_a_strip(cli):
    cli("draw", EXAMPLES / "mcx100.rev", "-o", "f.svg")
    root = ElementTree.parse("f.svg").getroot()
    assert 0.4 < float(root.get("height")) / float(root.get("width")) < 2.5


def test_the_plot_labels_its_axis_and_the_kinds_of_ancilla(cli):
    cli("tradeoff", EXAMPLES / "mcx100.rev", "-o", "f.svg", "--max-ancillas", 2)
    assert {"1 dirty", "1 clean", "toffoli"} <= {node.text for node in ElementTree.parse("f.svg").findall(".//{*}text")}
