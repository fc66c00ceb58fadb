"""Tells a file's format from its name, or else from how it begins."""

from __future__ import annotations

import re
from pathlib import PurePath

from revcomp.formats.document import Document
from revcomp.formats.registry import READABLE, by_suffix
from revcomp.support.errors import InputError

_SIGNS = (
    ("qasm2", r"^\s*OPENQASM\b"),
    ("json", r'\A\s*\{\s*"'),
    ("rev", r"^\s*(gate|oracle)\s+\w+\s*\(|^\s*const\s+\w+\s*="),
    ("aiger", r"\A\s*aag( [0-9]+){5}"),
    ("dimacs", r"^\s*p cnf [0-9]"),
    ("verilog", r"^\s*module\s+\S+?\s*[#(;]"),
    ("blif", r"^\s*\.names\s"),
    ("bristol", r"^\s*[12] 1 [0-9 ]+ (XOR|AND|INV)$"),
    ("tfc", r"^\s*\.v\s"),
    ("spec", r"^\s*\.begin\s*(#[^\n]*\n\s*)*[-01]"),
    ("real", r"^\s*\.(numvars|variables)\b"),
    ("pla", r"^\s*\.[io]\s"),
    ("list", r"[{\[(]\s*[0-9]"),
)


def detect(document: Document) -> str:
    suffix = PurePath(document.file).suffix.lower()
    if suffix == ".rev":
        return "rev"
    if named := by_suffix(suffix):
        if named not in READABLE:
            raise InputError(
                f"revcomp writes {named} files but does not read them; give it one of {', '.join(READABLE)}"
            )
        return named
    if document.data.startswith(b"\x93NUMPY"):
        return "npy"
    if re.match(rb"aig( [0-9]+){5}", document.data):
        return "aiger"
    head = re.sub(r"\s*\n\s*", "\n", re.sub(r"[^\S\n]+", " ", document.text[: 1 << 20]))
    return next((name for name, sign in _SIGNS if re.search(sign, head, re.IGNORECASE | re.MULTILINE)), "csv")
