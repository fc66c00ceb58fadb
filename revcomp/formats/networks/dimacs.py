"""DIMACS CNF. Variable 1 is wire 0, and the one output is 1 when every clause holds.

A clause that starts with `x` is the XOR of its literals, as in CryptoMiniSat.
"""

from __future__ import annotations

import re

from revcomp.formats.document import Document
from revcomp.ir import model
from revcomp.ir.expression import Bits, Const, Expr, applied, combined
from revcomp.ir.model import Function
from revcomp.ir.operations import Op
from revcomp.ir.steps.updates import Xor
from revcomp.support import limits
from revcomp.support.errors import InputError, show
from revcomp.support.wires import Wire, register

_HEADER = re.compile(r"^[^\S\n]*p[^\S\n]+(\S+)[^\S\n]+([0-9]{1,18})[^\S\n]+([0-9]{1,18})", re.MULTILINE | re.IGNORECASE)
_WORD = re.compile(r"^[^\S\n]*[cC#].*|([xX]|\S+)", re.MULTILINE)


def read(document: Document) -> Function:
    header = _HEADER.search(document.text)
    if not header or header[1].lower() != "cnf":
        raise InputError(f"{document.file} has no line `p cnf VARIABLES CLAUSES`; add it above the clauses")
    variables, promised = int(header[2]), int(header[3])
    limits.WIRES.check(variables + 1, "this header asks for", document.at(header.start()))
    limits.NETWORK.check(promised, "this header asks for", document.at(header.start()))
    clauses, literals, exclusive = list[Expr](), list[int](), False
    for match in _WORD.finditer(document.text, header.end()):
        if (word := match[1]) == "%":  # SATLIB's files end so.
            break
        if word is None:
            continue
        if word in ("x", "X") and not literals and not exclusive:
            exclusive = True
        elif not re.fullmatch("[-+]?[0-9]{1,18}", word) or abs(int(word)) > variables:
            raise document.error(
                f"{show(word)} is no literal; write a variable from 1 to {variables}, or its negative", match.start()
            )
        elif int(word):
            literals.append(int(word))
        else:
            clauses.append(_clause(literals, exclusive))
            literals, exclusive = [], False
    notes = []
    if literals:
        clauses.append(_clause(literals, exclusive))
        notes.append("the last clause does not end in 0, so the file may be cut short")
    if len(clauses) != promised or not variables:
        raise InputError(
            f"{document.file} promises {promised:,} clauses on {variables:,} variables, but holds {len(clauses):,}; "
            "correct the header, or see if the file is cut short"
        )
    wires = [*register("x", variables), Wire("satisfied")]
    return model.oracle(document.name, wires, Xor(variables, 1, combined(Op.AND, clauses)), *notes)


def _clause(literals: list[int], exclusive: bool) -> Expr:
    if exclusive:
        return combined(Op.XOR, [*map(_literal, literals)])
    if not {-literal for literal in literals}.isdisjoint(literals):
        return Const(1)
    return combined(Op.OR, [*map(_literal, dict.fromkeys(literals))])


def _literal(number: int) -> Expr:
    return Bits((number - 1,)) if number > 0 else applied(Op.NOT, Bits((-number - 1,)))
