import shutil
import subprocess

import pytest
from helpers import outputs_of

import revcomp

ADDER = """# Counts its three inputs.
INPUT(a)
INPUT(b)
INPUT(3)
OUTPUT(low)
OUTPUT(high)

high = NAND(u, v, one)
low = XNOR(a, b, inverted)
inverted = NOT(3)
either = OR(a, b)
u = nand(a, b)
v = LUT 0x7 ( either, 3 )
one = vdd
"""


@pytest.mark.parametrize("name", ["f.bench", "f.txt"])
def test_gates_in_any_order(name, load):
    assert outputs_of(load(name, ADDER), 3) == [x.bit_count() for x in range(8)]


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
@pytest.mark.parametrize("script", ["strash; write_bench -l a.bench", "strash; if -K 3; write_bench a.bench"])
def test_what_abc_writes(script, tmp_path):
    rows = "".join(f"{x:04b}"[::-1] + f" {x * x % 13 % 4:02b}"[::-1].strip().rjust(3) + "\n" for x in range(16))
    (tmp_path / "f.pla").write_text(f".i 4\n.o 2\n{rows}.e\n")
    subprocess.run(["berkeley-abc", "-q", f"read f.pla; {script}"], cwd=tmp_path, check=True)
    assert outputs_of(revcomp.load(tmp_path / "a.bench"), 4) == [x * x % 13 % 4 for x in range(16)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NOT", "DFF", "holds state"),
        ("NOT", "MAJ", "unknown gate"),
        ("NOT(3)", "NOT(3, a)", "one signal"),
        ("OR(a, b)", "OR(a, b", "cannot read"),
        ("0x7", "0x17", "a bit for each state"),
        ("one = vdd", "", "nothing drives"),
    ],
)
def test_mistakes(old, new, message, load):
    with pytest.raises(revcomp.InputError, match=message):
        load("f.bench", ADDER.replace(old, new))
