"""DIMACS CNF. Variable 1 is wire 0, and the one output is 1 when every clause holds."""

from __future__ import annotations

import re

from revcomp.formats.document import Document
from revcomp.ir import model
from revcomp.ir.expression import Bits, Const, Expr, applied, combined
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.steps import Xor
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_HEADER = re.compile(r"^[^\S\n]*p[^\S\n]+(\S+)[^\S\n]+([0-9]{1,18})[^\S\n]+([0-9]{1,18})", re.MULTILINE | re.IGNORECASE)
_WORD = re.compile(r"^[^\S\n]*[cC#].*|(\S+)", re.MULTILINE)


def read(document: Document) -> Function:
    header = _HEADER.search(document.text)
    if not header or header[1].lower() != "cnf":
        raise InputError(f"{document.file} has no line `p cnf VARIABLES CLAUSES`; add it above the clauses")
    variables, promised = int(header[2]), int(header[3])
    limits.WIRES.check(variables + 1, "this header asks for", document.at(header.start()))
    limits.NETWORK.check(promised, "this header asks for", document.at(header.start()))
    clauses: list[dict[int, None]] = [{}]
    for match in _WORD.finditer(document.text, header.end()):
        if (word := match[1]) == "%":  # SATLIB's files end so.
            break
        if word is None:
            continue
        if not re.fullmatch("[-+]?[0-9]{1,18}", word) or abs(int(word)) > variables:
            raise document.error(
                f"{show(word)} is no literal; write a variable from 1 to {variables}, or its negative", match.start()
            )
        if int(word):
            clauses[-1][int(word)] = None
        else:
            clauses.append({})
    if clauses.pop() or len(clauses) != promised or not variables:
        raise InputError(
            f"{document.file} promises {promised:,} clauses on {variables:,} variables, but holds "
            f"{len(clauses):,} that "
            "end in 0; correct the header, or see if the file is cut short"
        )
    value = combined(Op.AND, [_clause(list(clause)) for clause in clauses])
    return model.oracle(document.name, [*register("x", variables), Wire("satisfied")], Xor(variables, 1, value))


def _clause(literals: list[int]) -> Expr:
    if not literals or not {-literal for literal in literals}.isdisjoint(literals):
        return Const(int(bool(literals)))
    return combined(Op.OR, [Bits((v - 1,)) if v > 0 else applied(Op.NOT, Bits((~v,))) for v in literals])
