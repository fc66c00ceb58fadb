import hashlib
import struct
from collections import Counter

import pytest
from helpers import EXAMPLES, PRESENT, assert_computes, assert_registers, near_all_ones, netlist, run_netlist

import revcomp


def times(a, b):
    """The product in AES's field."""
    return b and b % 2 * a ^ times(a << 1 ^ 0x11B * (a >> 7), b >> 1)


def aes(x):
    inverse = next((y for y in range(256) if times(x, y) == 1), 0)
    spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4
    return (spread ^ spread >> 8 ^ 0x63) & 255


MEANINGS = {
    "aes_sbox": aes,
    "fredkin": lambda s: {3: 5, 5: 3}.get(s, s),
    "full_adder": lambda s: s ^ (s & 7).bit_count() << 3,
    "grover": lambda s: s ^ (s % 8 * (s >> 3 & 7) == 35) << 6,
    "mcx100": lambda s: s ^ (s % 2**100 == 2**100 - 1) << 100,
    "present_sbox": PRESENT,
    "times7_mod15": lambda x: 7 * x % 15 if x < 15 else x,
    "toffoli": lambda s: s ^ (s % 4 == 3) << 2,
}
PROGRAMS = ("tour", "aes128", "colouring", "keccak", "preimage", "sha256", "shor", "speck32", "power", "discrete_log")


@pytest.mark.parametrize(
    "path", [p for p in sorted(EXAMPLES.iterdir()) if p.stem not in PROGRAMS], ids=lambda p: p.stem
)
def test_each_example_means_what_it_says(path):
    circuit = revcomp.compile(revcomp.load(path))
    assert_computes(circuit, MEANINGS[path.stem], near_all_ones(101) if circuit.width > 8 else None)


def test_the_aes_sbox_in_clifford_t_phases_included():
    circuit = revcomp.compile(revcomp.load(EXAMPLES / "aes_sbox.rev"), gates="clifford+t", clean=1)
    assert_computes(circuit, [aes(x) for x in range(256)])
    assert circuit.cost.t < 500


def program(name, constants=None, **options):
    circuit = revcomp.compile(revcomp.load(EXAMPLES / f"{name}.rev", constants=constants), **options)
    assert circuit.verification.proved
    return circuit


def words_after(circuit, words, size):
    """Runs the written netlist on registers of one size. Every ancilla must come back to zero."""
    (state,), _ = run_netlist(netlist(circuit), [sum(word << size * i for i, word in enumerate(words))])
    assert state >> circuit.width == 0
    return [state >> at & (1 << size) - 1 for at in range(0, circuit.width, size)]


SPECK_KEY = [0x0100, 0x0908, 0x1110, 0x1918]


@pytest.mark.parametrize(("options", "toffolis"), [({}, 1247), ({"clean": 15, "measure": True}, 645)])
def test_speck_on_the_vector_of_its_paper(options, toffolis):
    circuit = program("speck32", **options)
    assert words_after(circuit, [0x6574, 0x694C, *SPECK_KEY], 16)[:2] == [0xA868, 0x42F2]
    assert (circuit.cost.toffoli, circuit.ancillas) == (toffolis, 14 if options else 0)


def test_aes_on_the_vector_of_fips_197():
    circuit = program("aes128", clean=1)
    after = bytes(words_after(circuit, [*range(0, 256, 17), *range(16)], 8))
    assert after.hex(" ", 16) == "69c4e0d86a7b0430d8cdb78070b4c55a 13111d7fe3944a17f307a78b4d2b30c5"
    assert circuit.cost.toffoli < 22_000 and len(circuit.wires) == 257


def test_sha256_on_the_vector_of_fips_180():
    start = [0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A, 0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19]
    circuit = program("sha256", clean=32)
    after = words_after(circuit, [*start, *struct.unpack(">16I", b"abc\x80".ljust(63, b"\0") + b"\x18")], 32)
    digest = struct.pack(">8I", *((a + b) % 2**32 for a, b in zip(start, after[:8], strict=True)))
    assert digest == hashlib.sha256(b"abc").digest() and digest.hex().startswith("ba7816bf")
    assert circuit.cost.toffoli < 45_000


@pytest.mark.long
def test_keccak_gives_sha3():
    circuit = program("keccak")
    block = b"abc\x06".ljust(135, b"\0") + b"\x80"
    assert bytes(words_after(circuit, block, 8)[:32]) == hashlib.sha3_256(b"abc").digest()
    assert (circuit.cost.toffoli, circuit.ancillas) == (24 * 320 * 7, 0) and circuit.cost.cx < 160_000


def test_the_preimage_oracle_marks_the_key_and_leaves_it_alone():
    circuit = program("preimage")
    assert words_after(circuit, [0, 0, *SPECK_KEY], 16) == [0, 0, *SPECK_KEY, 1]
    assert words_after(circuit, [0, 0, 0x0101, *SPECK_KEY[1:]], 16) == [0, 0, 0x0101, *SPECK_KEY[1:], 0]


def test_the_colouring_oracle():
    edges = [edge for i in range(5) for edge in ((i, (i + 1) % 5), (i, i + 5), (5 + i, 5 + (i + 2) % 5))]
    proper = [0, 1, 0, 1, 2, 1, 0, 2, 2, 1]
    cases = [[*proper[:i], colour, *proper[i + 1 :], 0] for i in range(10) for colour in range(4)]
    assert all(proper[a] != proper[b] for a, b in edges)
    assert_registers(program("colouring", clean=16), lambda *v: (*v[:10], all(v[a] != v[b] for a, b in edges)), cases)


@pytest.mark.long(every=3)
@pytest.mark.parametrize("options", [{}, {"clean": 30}, {"clean": 30, "measure": True}])
def test_shor(options):
    circuit = program("shor", {"N": 221, "BITS": 4}, **options)
    assert_registers(circuit, lambda e, x: (e, x * pow(7, e, 221) % 221))


@pytest.mark.long
def test_a_power_by_windows():
    circuit = program("power", clean=60, measure=True, nested=True)
    assert_registers(circuit, lambda e, x: (e, x * pow(3, e, 56173) % 56173))


def test_rsa_2048_is_counted():
    counts = revcomp.count(revcomp.load(EXAMPLES / "power.rev", constants={"BITS": 2048}), clean=6400, measure=True)
    assert 1.5e9 < counts.toffoli < 2.2e9 and counts.wires <= 3072 + 2048 + 6400


@pytest.mark.long
def test_the_discrete_logarithm_gives_away_the_key():
    """After the Fourier transforms, the likely outcomes (j, k) have k = key·j, in sevenths."""
    qiskit, aer = pytest.importorskip("qiskit"), pytest.importorskip("qiskit_aer")
    addition = program("discrete_log", clean=4, effort="fast").to_qiskit()
    circuit = qiskit.QuantumCircuit(addition.num_qubits, 6)
    circuit.h(range(6))
    circuit.compose(addition, inplace=True)
    for register in (range(3), range(3, 6)):
        circuit.append(qiskit.circuit.library.QFTGate(3).inverse(), register)
    circuit.measure(range(6), range(6))
    simulator = aer.AerSimulator(seed_simulator=1)
    shots = simulator.run(circuit.decompose(["qft_dg"]).decompose(["qft_dg"]), shots=400).result().get_counts()
    votes = Counter()
    for bits, count in shots.items():
        k, j = (round(7 * value / 8) % 7 for value in divmod(int(bits, 2), 8))
        if j:
            votes[k * pow(j, -1, 7) % 7] += count
    assert votes.most_common(1)[0][0] == 4
