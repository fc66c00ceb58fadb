"""Tells a file's format from its name, or else from how it begins."""

from __future__ import annotations

import re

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
    ("bristol", r"^\s*[12] 1 [0-9 ]+ (XOR|AND|INV|NOT|EQW?)$|^\s*[0-9][0-9 ]+ MAND$"),
    ("bench", r"^\s*INPUT ?\( ?\S+ ?\)"),
    ("slp", r"^\s*begin SLP\b"),
    ("tfc", r"^\s*\.v\s"),
    ("spec", r"^\s*\.begin\s*(#[^\n]*\n\s*)*[-01]"),
    ("real", r"^\s*\.(numvars|variables)\b"),
    ("pla", r"^\s*\.[io]\s"),
    ("bits", r"\A\s*(#[^\n]*\n)*[-01*]{4,}\s*\Z"),
    ("list", r"[{\[(]\s*[0-9]"),
)
_UNREAD = (
    ("a Quipper circuit", r'^(Inputs: (\d+:[QC]bit|none)|QGate\[")', "OpenQASM"),
    ("a Quil program", r"^(DECLARE \w+ BIT|DEFGATE \w+:|C?CNOT \d+ \d+( \d+)?$)", "OpenQASM"),
    ("a Stim circuit", r"^(TICK$|QUBIT_COORDS\(|CX \d+ \d+)", "OpenQASM"),
    ("a Q# program", r"^operation \w+ ?\(.*\) ?: ?\w+", "OpenQASM"),
    ("Cirq's JSON", r'"cirq_type": ?"', "OpenQASM"),
    ("pytket's JSON", r'"commands": ?\[\s*\{\s*"args"', "OpenQASM"),
    ("VHDL", r"(?i)^entity \w+ is\b", "BLIF or AIGER"),
    ("an EQN netlist", r"^INORDER ?=", "BLIF or AIGER"),
)
_UNREAD_BYTES = (
    ("Qiskit's QPY", b"QISKIT", "OpenQASM"),
    ("an old Excel workbook", b"\xd0\xcf\x11\xe0", ".xlsx or CSV"),
    ("a PDF", b"%PDF-", "CSV"),
    ("compressed with gzip", b"\x1f\x8b", "plain text"),
)


def detect(document: Document) -> str:
    if document.suffix == ".rev":
        return "rev"
    if (named := by_suffix(document.suffix)) == "json":
        _refuse_unread(document, document.text[: 1 << 12], "JSON")
    if named:
        if named not in READABLE:
            raise InputError(
                f"revcomp writes {named} files but does not read them; give it one of {', '.join(READABLE)}"
            )
        return named
    if document.data.startswith(b"\x93NUMPY"):
        return "npy"
    if re.match(rb"aig( [0-9]+){5}", document.data):
        return "aiger"
    if document.data.startswith(b"PK\x03\x04"):
        return "xlsx"
    for name, start, instead in _UNREAD_BYTES:
        if document.data.startswith(start):
            raise _unread(document, name, instead)
    head = re.sub(r"\s*\n\s*", "\n", re.sub(r"[^\S\n]+", " ", document.text[: 1 << 20]))
    found = next((name for name, sign in _SIGNS if re.search(sign, head, re.IGNORECASE | re.MULTILINE)), "csv")
    if found in ("json", "list", "csv"):
        _refuse_unread(document, head.lstrip(), "JSON" if found == "json" else "")
    return found


def _refuse_unread(document: Document, head: str, among: str) -> None:
    for name, sign, instead in _UNREAD:
        if among in name and re.search(sign, head, re.MULTILINE):
            raise _unread(document, name, instead)


def _unread(document: Document, name: str, instead: str) -> InputError:
    return InputError(f"{document.file} is {name}, which revcomp does not read; save it as {instead}")
