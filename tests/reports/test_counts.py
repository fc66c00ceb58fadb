import json

import pytest

import revcomp

POWER = "const N = 1000003 * 1009\ngate f(e: 12, x: mod N) { x *= pow(7, e, N) }"


@pytest.mark.parametrize("options", [{"measure": True}, {"measure": True, "gates": "clifford+t"}, {}])
def test_count_bounds_the_nested_circuit_and_says_what_is_exact(options):
    function = revcomp.parse(POWER)
    counts = revcomp.count(function, clean=110, **options)
    circuit = revcomp.compile(function, clean=110, nested=True, verify=False, **options)
    assert (counts.wires, counts.ancillas) == (len(circuit.wires), circuit.ancillas)
    assert {"toffoli", "t", "measurements"} <= set(counts.exact)
    for name in ("toffoli", "t", "measurements", "cx", "gates", "toffoli-depth"):
        counted, built = (getattr(each, name.replace("-", "_")) for each in (counts, circuit.cost))
        assert counted == built if name in counts.exact else counted >= built


def test_the_command(cli, tmp_path):
    (path := tmp_path / "f.rev").write_text(
        "gate mix(a: 32, b: 32) { a += b; b ^= rotl(a, 7) }\n"
        "gate f(a: 32, b: 32) { for i in range(10 ** 9) { mix(a, b) } }"
    )
    figures = json.loads(cli("count", path, "--json").output)
    assert (figures["wires"], figures["ancillas"], figures["toffoli"]) == (64, 0, 61 * 10**9)
    shown = cli("count", path, "--profile").output
    assert "61,000,000,000" in shown and "mix" in shown
