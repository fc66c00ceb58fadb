"""The table of routes. `auto` runs, in this order, those that take the step at hand."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """`run` names a function from a `Request` to candidates and searches. `steps` names the classes that it takes.

    `needs` says when it applies. A route without `needs` only hands a step on in other forms; it cannot be chosen,
    and it runs whichever route is.
    """

    name: str
    run: str
    steps: tuple[str, ...]
    needs: str = ""
    automatic: bool = True
    conservative: bool = False
    """Whether it can give SWAP gates alone."""
    only_conservative: bool = False
    """Whether it takes no other function."""
    forgets_the_form: bool = False
    """Whether it hands a step on as a table. That would hide the step from a route that the user chose for it."""
    follows_structure: bool = False
    """Whether it is the first after those that look for structure. If they found none, the table is as if random."""


ROUTES = {
    row.name: row
    for row in (
        Route("rule", "rules:route", ("Step",), conservative=True),
        Route("block", "block:route", ("Block",), conservative=True),
        Route("when", "conditions:route", ("When",), conservative=True),
        Route("repeat", "repeats:route", ("Repeat",), conservative=True),
        Route("scoped", "scopes:route", ("Scoped", "Assume"), conservative=True),
        Route("code", "locals.route:route", ("Xor", "Add")),
        Route("statement", "locals.route:computes", ("Computes",)),
        Route("completion", "dont_cares:route", ("Partial",), conservative=True),
        Route("phase", "phase:route", ("Sign",)),
        Route("tabulated", "oracles.tabulated:route", ("Xor",)),
        Route("multiple", "arithmetic.modulo.multiples:route", ("Load",)),
        Route("looked-up", "arithmetic.modulo.multiples:add_looked_up", ("Add", "ModAdd")),
        Route("layers", "shallow.layered:route", ("Xor",), "an oracle, and a depth to minimise"),
        Route(
            "carry-save",
            "shallow.carry_save:route",
            ("Add", "Load"),
            "a long sum or a product, and a depth to minimise",
        ),
        Route("there-and-back", "permutations.recompute:by_loads", ("Table",)),
        Route("exact", "permutations.exact:route", ("Table",), "a permutation of at most 4 bits"),
        Route(
            "affine",
            "permutations.affine:route",
            ("Table", "Affine", "Shuffle"),
            "an affine function",
            conservative=True,
        ),
        Route(
            "structure",
            "structure.recognise:route",
            ("Table", "Xor"),
            "a table of arithmetic, of a few rounds, or of a power map of even width",
        ),
        Route("split", "structure.split:route", ("Table",)),
        Route("peeling", "structure.recognise:peeling", ("Table",), "the table of a short circuit on 5 to 16 bits"),
        Route("cube", "oracles.cube:route", ("Xor",), "a flip under an AND of bits"),
        Route("field", "arithmetic.field_product:route", ("Xor",), "gfmul of two registers"),
        Route("comparator", "arithmetic.comparator:route", ("Xor",), "an oracle that compares two registers"),
        Route("network", "networks.network:route", ("Xor",), "logic, and clean ancillas to hold some of its signals"),
        Route(
            "xag", "networks.xag:route", ("Xor",), "an oracle or ^= statement, and a clean ancilla for each inner AND"
        ),
        Route("quadratic", "oracles.quadratic:route", ("Xor",), "an oracle of degree two, on at most 256 inputs"),
        Route("rewrite", "arithmetic.words:rewrite", ("Xor", "Add", "ModAdd")),
        Route("words", "arithmetic.words:route", ("Xor",), "an expression of several operations on registers"),
        Route("arithmetic", "arithmetic.addition:route", ("Add",), "a += or -= statement"),
        Route("bit-by-bit", "arithmetic.bit_by_bit:route", ("Add",)),
        Route("modular", "arithmetic.modulo.modular:route", ("ModAdd",), "an addition modulo N"),
        Route("scaling", "arithmetic.modulo.scaling:route", ("ModScale",), "a multiplication by a constant modulo N"),
        Route("power", "arithmetic.modulo.powers:route", ("ModPower",)),
        Route("division", "arithmetic.modulo.inverses:route", ("ModDivide",), "a division modulo a prime"),
        Route("gcd-step", "arithmetic.modulo.inverses:gcd_step", ("GcdStep",)),
        Route("half-sum", "arithmetic.modulo.inverses:half_sum", ("HalfSum",)),
        Route("balance", "arithmetic.modulo.inverses:balance", ("Balance",)),
        Route("reduce", "arithmetic.modulo.multiples:reduce", ("Reduce",)),
        Route("esop", "oracles.esop:route", ("Xor",), "an oracle with a table or a short list of cubes"),
        Route("lookup", "oracles.lookup:route", ("Xor",), "an oracle of 2 to 16 inputs"),
        Route("cover", "cover:route", ("Xor",)),
        Route(
            "sparse",
            "permutations.sparse:route",
            ("Table", "SparsePermutation"),
            "a permutation given by its table or cycles",
            follows_structure=True,
        ),
        Route("tabulate", "tabulate:route", ("Step",), conservative=True, forgets_the_form=True),
        Route(
            "conservative",
            "permutations.conservative:route",
            ("Table", "SparsePermutation"),
            "a conservative function",
            only_conservative=True,
            conservative=True,
        ),
        Route("transformation", "permutations.transformation:route", ("Table",), "a table"),
        Route("young", "permutations.young:route", ("Table",), "a table"),
        Route(
            "multiplexor", "permutations.multiplexor:route", ("Table",), "--gates cx+u and a table of at most 16 bits"
        ),
        Route(
            "recompute",
            "permutations.recompute:route",
            ("Table",),
            "a table of 3 to 16 bits and as many clean ancillas",
        ),
        Route(
            "gate-search",
            "permutations.gate_search:route",
            ("Table",),
            "a 4-bit permutation that its search can finish",
        ),
        Route(
            "low-degree",
            "permutations.low_degree:route",
            ("Table",),
            "an even permutation of 5 or 6 bits and low degree",
        ),
        Route("size-reduction", "permutations.size_reduction:route", ("Table",), "a table of 5 to 16 bits"),
        Route("t1t2", "permutations.t1t2:route", ("Table",), "a table", automatic=False),
    )
}

EFFORTS = ("fast", "normal", "high")
