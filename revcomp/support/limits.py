"""The bounds on input. Each is checked before the work or memory that it protects is spent."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from revcomp.support.errors import InputError, Place, show


@dataclass(frozen=True)
class Limit:
    name: str
    most: int
    unit: str
    remedy: str

    def check(self, amount: int, what: str, place: Place | None = None) -> None:
        """Refuses an `amount` past the limit. `what` starts the message, as in "this table has"."""
        if amount > self.most:
            figure = f"{amount:,}" if amount < 10**18 else show(amount)
            raise InputError(
                f"{what} {figure} {self.unit}, past the {self.name} limit of {self.most:,}; {self.remedy}", place
            )


TABLE_WIDTH = Limit("table width", 22, "bits", "split it into narrower statements, or use cycles, ^=, += or -=")
WIRES = Limit("wire", 100_000, "wires", "use narrower registers or a smaller budget")
FILE_SIZE = Limit("file size", 1 << 30, "bytes", "split the function into smaller parts")
SOURCE_SIZE = Limit("file size", 1 << 26, "bytes", "put a large table in a .npy file")
NESTING = Limit("nesting", 64, "levels", "split it into smaller pieces")
INTEGER_SIZE = Limit("integer size", 1 << 18, "bits", "use smaller literals, shifts and powers")
EVALUATION = Limit("evaluation", 1 << 30, "bits over all inputs", "reduce earlier, as in pow(a, b, m)")
EXPANSION = Limit("call expansion", 250_000, "statements", "use fewer nested calls")
GATES = Limit("output gate", 30_000_000, "gates", "choose another route, lowering or gate set")
FLAT_GATES = Limit("output gate", GATES.most, "gates", "keep its calls with --nested, or use `revcomp count`")
NESTED_GATES = Limit("output gate", GATES.most, "gates", "use `revcomp count`, which writes none")
SIMULATION = Limit("simulation", 10**11, "gates", "run a smaller part of it")
RUN = Limit("run", 10**7, "statements", "run fewer turns")
PLANNING = Limit(
    "planning", 10**9, "wires over all its calls", "grant more clean ancillas, so that it can use look-ups"
)
NESTED_SIZE = Limit("nested size", 10**30, "gates", "use fewer turns")
CALL_DEPTH = Limit("call depth", 256, "levels of calls", "flatten its innermost definitions")
CONSTRUCTION = Limit("construction size", 4_000_000, "gates", "leave --route and --lowering at auto")
NETWORK = Limit("network size", 1_000_000, "gates", "split the design into smaller modules")
RESTARTS = Limit("restart", 10_000, "restarts", "ask for fewer")
LOOP = Limit("loop", 100_000, "turns, counting the loops around it", "use a shorter range")
TURNS = Limit("total loop", 1_000_000, "turns", "use shorter ranges")
INSTANCES = Limit("instance", 10_000, "sets of parameters", "use fewer different parameters")
VARIABLES = Limit("variable", 2_000_000, "bits in all", "use fewer turns, or give variables a type")
IMPORTS = Limit("import", 256, "files", "merge some of them")
FRACTION = Limit("fixed-point", 2048, "bits", "use fewer")
REAL_POWER = Limit("real power", 256, "factors", "write it with exp and log")
REAL_CHOICES = Limit("real choice", 8, "conditional parts that need rounding", "assign some to a fixed-point var first")
DEPTH = Limit("expression depth", 1000, "levels once its names and calls are opened", "split it into statements")

_FRAMES_PER_LEVEL = 16


def check_depth(levels: int, place: Place | None) -> None:
    """Refuses an expression that is too deep, and lets Python recurse through one that is not."""
    if levels > 16:
        DEPTH.check(levels, "this expression has", place)
        allow_recursion(levels)


def allow_recursion(levels: int) -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + _FRAMES_PER_LEVEL * levels))
