"""Every reader gives the same function however a person, an editor or a spreadsheet saved the file."""

import codecs

import pytest
from helpers import images

import revcomp

IMAGES = [0, 1, 2, 6, 5, 4, 7, 3]  # Wire 0 is the first column.
ROWS = [(f"{x:03b}"[::-1], f"{y:03b}"[::-1]) for x, y in enumerate(IMAGES)]
FILES = {
    "f.rev": "# größe\ngate f(x: 3) {\n  flip x[0] when x[2]\n  cycles (3 6)\n}\n",
    "f.pla": "# größe\n.i 3\n.o 3\n.type fd\n" + "".join(f"{x} {y}\n" for x, y in ROWS) + ".e\n",
    "f.spec": "# größe\n.numvars 3\n.variables a b c\n.begin\n" + "".join(f"{y}\n" for _, y in sorted(ROWS)) + ".end\n",
    "bits.csv": "a,b,größe,a',b',größe'\n" + "".join(",".join(x + y) + "\n" for x, y in ROWS),
    "pairs.csv": "input, output\n" + "".join(f"{x}, {y}\n" for x, y in enumerate(IMAGES)),
    "list.txt": "0 1 2 6\n5 4 7 3\n",
    "array.c": "/* größe */\nstatic const uint8_t s[8] = {\n  0x0, 0x1, 0x2, 0x6,\n  0x5, 0x4, 0x7, 0x3 };\n",
    "list.json": "[0, 1, 2, 6,\n 5, 4, 7, 3]\n",
    "f.real": "# größe\n.numvars 3\n.variables a b c\n.begin\nt2 c a\nt3 a b c\nt3 b c a\nt3 a b c\n.end\n",
    "f.tfc": "# größe\n.v a,b,c\nBEGIN\nt2 c,a\nt3 a,b,c\nt3 b,c,a\nt3 a,b,c\nEND\n",
    "f.qasm": "OPENQASM 2.0;\n// größe\nqreg q[3];\ncx q[2],q[0];\nccx q[0],q[1],q[2];\nccx q[1],q[2],q[0];\n"
    "ccx q[0],q[1],q[2];\n",
}
SAVES = {
    "as it is": str,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "blank rows": lambda text: "\n" + text.replace("\n", " \n\n"),
    "no last line end": str.rstrip,
}


@pytest.mark.parametrize("how", SAVES)
@pytest.mark.parametrize("name", FILES)
def test_encodings_and_spaces(name, how, load):
    assert images(load(name, SAVES[how](FILES[name]))) == IMAGES


@pytest.mark.parametrize("name", [name for name in FILES if name != "f.qasm"])
def test_capitals(name, load):
    assert images(load(name.upper(), FILES[name].upper())) == IMAGES


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_told_from_the_content(name, load):
    assert images(load("download", FILES[name])) == IMAGES


@pytest.mark.parametrize("name", ["f.pla", "f.spec", "bits.csv", "pairs.csv", "list.txt", "f.real", "f.tfc"])
def test_a_title(name, load):
    assert images(load(name, "My S-box, draft 2\n\n" + FILES[name])) == IMAGES


@pytest.mark.parametrize("mark", [";", "\t", " | ", " "])
@pytest.mark.parametrize("name", ["bits.csv", "pairs.csv"])
def test_separators_and_rows_in_any_order(name, mark, load):
    header, *rows = FILES[name].replace(",", mark).splitlines()
    assert images(load(name, "\n".join([header, *rows[::-2], mark * 2, *rows[::2]]))) == IMAGES


def test_a_code_page_can_be_named(load):
    function = load("f.rev", "gate ключ(x) { flip x }".encode("cp1251"), encoding="cp1251")
    assert function.name == "ключ"


@pytest.mark.parametrize("content", [b"", b"\n\n", b"PK\3\4\0\0\0\x08binary", bytes(range(256))])
@pytest.mark.parametrize("name", [*FILES, "f.npy"])
def test_empty_and_binary_files_are_refused(name, content, load):
    with pytest.raises(revcomp.InputError):
        load(name, content)
