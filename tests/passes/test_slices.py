import pytest
from helpers import PRESENT, checked

import revcomp


def chi(*row):
    return tuple(row[i] ^ ~row[(i + 1) % 5] & row[(i + 2) % 5] for i in range(5))


CHI = "[r[i] ^ ~r[(i + 1) % 5] & r[(i + 2) % 5] for i in range(5)]"


def test_a_bit_sliced_sbox_is_one_table_for_each_position():
    circuit = checked(f"gate f(r[5]: 32) {{ r = {CHI} }}", chi)
    assert (circuit.cost.toffoli, circuit.ancillas, circuit.verification.proved) == (32 * 7, 0, True)


def test_keys_and_rotations_around_it_take_no_toffoli():
    source = """gate f(s[5]: 8, k: 8) {
      let r = [s[i] ^ rotl(k, i) if i else s[i] for i in range(5)]
      s = [rotl(v, 1) ^ k for v in %s]
    }"""

    def turned(value, by):
        return (value << by | value % 256 >> 8 - by) % 256

    def meaning(*values):
        *s, k = values
        return (*(turned(v, 1) ^ k for v in chi(*(v ^ turned(k, i) * (i > 0) for i, v in enumerate(s)))), k)

    assert checked(source.replace("%s", CHI), meaning).cost.toffoli == 8 * 7


def test_a_group_may_read_wires_that_it_leaves_alone():
    source = "gate f(a: 20, b: 20, m: 20) { a, b = a & ~m | b & m, b & ~m | a & m }"
    assert checked(source, lambda a, b, m: (a & ~m | b & m, b & ~m | a & m, m)).cost.toffoli == 20


def test_look_ups_that_change_places():
    source = f"const S = {PRESENT}\ngate f(s[8]: 4) {{ s = [S[s[3 * i % 8]] for i in range(8)] }}"
    checked(source, lambda *s: tuple(PRESENT[s[3 * i % 8]] for i in range(8)))


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("a, b, c = a ^ b & c, b ^ a & c, c ^ a & b", "a=1 b=1 c=0 and a=1 b=0 c=1 both give a=1 b=1 c=1"),
        ("a, b = a & b, 5", "a=0 b=0 and a=1 b=0 both give a=0 b=5"),
        ("a = a ^ rotl(a, 1) & rotl(a, 2)", "no chain of reversible updates"),
    ],
)
def test_what_is_not_reversible_or_has_no_small_groups_is_refused(statement, message):
    with pytest.raises(revcomp.InputError, match=message):
        revcomp.parse(f"gate f(a: 64, b: 64, c: 64) {{ {statement} }}")
