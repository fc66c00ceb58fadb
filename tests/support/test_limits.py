import tracemalloc

import numpy as np
import pytest

import revcomp

DOUBLING = "gate g0(x) { flip x }\n" + "".join(f"gate g{i + 1}(x) {{ g{i}(x); g{i}(x) }}\n" for i in range(60))
QASM_DOUBLING = "gate g0 a { x a; }\n" + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}\n" for i in range(60))
PAST_A_LIMIT = {
    "a wide register": ("f.rev", "gate f(x: 1000000000) { flip x }", "wire"),
    "a tower of powers": ("f.rev", "gate f(x: 2) { x += 2 ** 2 ** 99 }", "integer size"),
    "a long shift": ("f.rev", "gate f(x: 2) { x += 1 << 10 ** 12 }", "integer size"),
    "a long literal": ("f.rev", "gate f(x: 2) { x += " + "9" * 200_000 + " }", "integer size"),
    "large values": ("f.rev", "gate f(x: 20) { x = x * (3 << 200000) % 7 }", "evaluation"),
    "brackets": ("f.rev", "gate f(x) { x = " + "(" * 100_000, "nesting"),
    "signs": ("f.rev", "gate f(x) { x = " + "~" * 100_000 + "x }", "nesting"),
    "doubling calls": ("f.rev", DOUBLING, "call expansion"),
    "a wide table": ("f.rev", "gate f(x: 40) { x = x * x % 7 }", "table width"),
    "a long loop": ("f.rev", "gate f(x) { for i in range(10 ** 12) { x += i } }", "loop"),
    "nested loops": ("f.rev", "gate f(x) { for i in range(9999) { for j in range(9999) { let k = i + j } } }", "loop"),
    "a long comprehension": ("f.rev", "const T = [i for i in range(10 ** 12)]\ngate f(x) { }", "loop"),
    "a long array": ("f.rev", "gate f(x[1000000000]: 2) { }", "wire"),
    "an AIGER header": ("f.aig", "aig 999999999 1 0 1 999999998\n", "network size"),
    "a DIMACS header": ("f.cnf", "p cnf 1000000000 1\n", "wire"),
    "a Bristol header": ("f.bristol", "999999999 9\n1 1\n1 1\n", "network size"),
    "a PLA header": ("f.pla", ".i 1000000000\n.o 1\n", "wire"),
    "JSON brackets": ("f.json", "[" * 100_000, "nesting"),
    "a QASM register": ("f.qasm", "OPENQASM 2.0;\nqreg q[1000000000];", "wire"),
    "doubling QASM gates": ("f.qasm", "OPENQASM 2.0;\n" + QASM_DOUBLING, "call expansion"),
    "a CSV row number": ("f.csv", "in,out\n0,1\n1099511627776,0\n", "table width"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_input_past_a_limit_is_refused_before_it_takes_memory(case, load):
    name, text, limit = PAST_A_LIMIT[case]
    tracemalloc.start()
    try:
        with pytest.raises(revcomp.InputError, match=f"past the {limit} limit"):
            load(name, text)
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_not_read(tmp_path):
    with (tmp_path / "f.pla").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(revcomp.InputError, match="past the file size limit"):
        revcomp.load(tmp_path / "f.pla")


def test_an_ancilla_counts_towards_the_wire_limit():
    with pytest.raises(revcomp.InputError, match=r"100,001 wires, past the wire limit"):
        revcomp.mcx(99_999)


def test_a_table_past_the_gate_limit_is_refused_from_an_estimate():
    with pytest.raises(revcomp.InputError, match=r"19 bits would take about .* --gates mct"):
        revcomp.compile(np.random.default_rng(0).permutation(1 << 19), gates="clifford+t")


def test_a_budget_past_the_wire_limit_is_only_a_ceiling():
    assert revcomp.mcx(4, clean=10**9, dirty=10**9).cost.toffoli == 5
