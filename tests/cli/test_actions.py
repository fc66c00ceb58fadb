import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import EXAMPLES, PRESENT, images

import revcomp

SBOX, ADDER, MCX = (EXAMPLES / f"{name}.rev" for name in ("present_sbox", "full_adder", "mcx100"))


def test_the_netlist_goes_to_standard_output_and_the_summary_to_standard_error(cli):
    result = cli("compile", "-", input=SBOX.read_text())
    assert images(revcomp.parse(result.stdout, format="json")) == PRESENT
    assert [line.split()[0] for line in result.stderr.splitlines()[1:]] == ["ancillas", "cost", "route", "verified"]


@pytest.mark.parametrize("order", ["lsb", "msb"])
@pytest.mark.parametrize("name", ["f.json", "f.qasm", "f.qasm3", "f.real", "f.tfc"])
def test_every_command_takes_what_compile_wrote(name, order, cli):
    assert cli("compile", SBOX, "-o", name, "--bit-order", order).stdout == ""
    assert cli("verify", SBOX, name).exit_code == 0
    assert cli("run", name, "0x3").stdout == "11\n"
    assert "parity        even" in cli("info", name).stdout
    assert "⊕" in cli("draw", name).stdout
    assert cli("compile", name, "--gates", "clifford+t", "-o", "g.qasm").exit_code == 0
    assert cli("verify", SBOX, "g.qasm").exit_code == 0


@pytest.mark.parametrize("options", [["--embed", "minimal"], ["--embed", "phase", "--gates", "cx+u"]])
def test_verify_follows_the_embedding(options, cli):
    assert cli("compile", EXAMPLES / "grover.rev", *options, "-o", "f.qasm").exit_code == 0
    assert cli("verify", EXAMPLES / "grover.rev", "f.qasm").exit_code == 0


def test_verify_prints_a_counterexample(cli):
    document = json.loads(cli("compile", EXAMPLES / "toffoli.rev").stdout)
    Path("f.json").write_text(json.dumps(document | {"gates": []}))
    result = cli("verify", EXAMPLES / "toffoli.rev", "f.json")
    assert (result.exit_code, "a=1 b=1 t=0" in result.stdout) == (1, True)


def test_run_takes_registers_by_name_and_shows_free_bits(cli):
    assert cli("run", ADDER, "a=1", "c=1").stdout == "a=1 b=0 c=1 sum=0 carry=1\n"
    assert cli("run", EXAMPLES / "tour.rev", "--function", "priority", "r=0").stdout == "r=0 level=0b--\n"


def test_info(cli):
    text = cli("info", ADDER).stdout
    assert "carry = a & b ^ a & c ^ b & c" in text
    assert "nct         1 dirty. The function is an odd permutation" in cli("info", MCX).stdout
    assert cli("info", "-", "--word", input="1 0 2 3").stdout.endswith("word  t1\n")


def test_pictures(cli):
    assert cli("draw", SBOX, "-o", "f.svg").exit_code == 0
    front = cli("tradeoff", MCX, "-o", "front.svg", "--max-ancillas", 3).stdout.splitlines()[1:]
    assert [line.split()[:3] for line in front] == [["1", "dirty", "392"], ["1", "clean", "197"]]
    assert len(ElementTree.parse("front.svg").findall("{*}circle")) == 2
    assert ElementTree.parse("f.svg").findall("{*}circle")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["compile", "missing.rev"], 2, "cannot read missing.rev"),
        (["compile", "."], 2, "cannot read ."),
        (["compile", SBOX, "--gates", "cliford+t"], 2, "did you mean"),
        (["compile", SBOX, "--clean", "many"], 2, 'a whole number, or "any"'),
        (["compile", SBOX, "--format", "qasm2", "-o", "no/such/folder"], 2, "folder does not exist"),
        (["compile", "old.json", "-o", "old.json"], 2, "would replace the input"),
        (["compile", MCX, "--gates", "mct", "--format", "qasm2", "-o", "old.json"], 2, "no gate on 101 wires"),
        (["compile", MCX, "--clean", 0, "-o", "old.json"], 3, "--dirty 1"),
        (["compile", SBOX, "--gates", "fredkin"], 3, "keep the number of ones"),
        (["run", SBOX, 16], 2, "at most 15"),
        (["verify", SBOX, SBOX], 2, "not a circuit"),
    ],
)
def test_exit_codes(arguments, code, message, cli):
    Path("old.json").write_text("[1, 0]")
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old.json", "[1, 0]")]


def test_info_gives_the_registers_as_they_were_declared(cli):
    Path("f.rev").write_text(f"gate {(declared := 'f(s[3]: 4, a: signed 5, x: mod 13, t: 1)')} {{ flip t }}")
    assert cli("info", "f.rev").stdout.startswith(f"{declared}, 22 wires")


def test_an_interrupt_after_the_file_is_written_says_so(cli, monkeypatch):
    def interrupted(circuit):
        raise KeyboardInterrupt

    monkeypatch.setattr(revcomp.Circuit, "summary", interrupted)
    result = cli("compile", "-", "-o", "f.json", input="gate f(x) { flip x }")
    assert (result.exit_code, result.stderr) == (130, "interrupted, after f.json was written whole\n")
