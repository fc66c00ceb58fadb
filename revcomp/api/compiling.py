"""Compiling, verifying and inspecting from Python."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, TypedDict, Unpack

from revcomp.api.circuit import Circuit, netlist_of
from revcomp.callables import integers
from revcomp.ir.embedding import embed
from revcomp.ir.given_circuits import recorded
from revcomp.ir.model import Function
from revcomp.planner.options import Options, for_counting, make_options
from revcomp.planner.pipeline import compile_function
from revcomp.python import values
from revcomp.reports import tradeoff as pareto
from revcomp.reports.counts import Counts, counts_of
from revcomp.reports.info import Info
from revcomp.support.choices import choose, whole_number
from revcomp.support.decimals import FixedType, fixed_type
from revcomp.support.errors import InputError, show, unwrapping_interrupts
from revcomp.support.extras import integration
from revcomp.support.garbage import seldom_collecting
from revcomp.verify.check import Verification, check


class CompileOptions(TypedDict, total=False):
    gates: str
    minimize: str | None
    clean: int | str | None
    dirty: int | None
    burnable: int | None
    garbage: int | None
    route: str
    lowering: str
    effort: str
    seed: int
    jobs: int | None
    restarts: int
    embed: str | None
    bit_order: str
    executor: Executor | None
    progress: Callable[[int, int, int | None], None] | None
    verify: bool
    prove: bool
    measure: bool
    nested: bool


@unwrapping_interrupts()
@seldom_collecting()
def compile(
    function: Any,
    *,
    width: Any = None,
    otherwise: str = "same",
    matrix: str | None = None,
    **options: Unpack[CompileOptions],
) -> Circuit:
    """Compiles a function to a verified circuit. The options match the command's flags.

    `function` is what `load`, `parse` or `oracle` returns, a list or array in which entry x is the image of x, a
    sympy permutation, or with `width` a callable or a dict of moved states. An image of None is free, and so are
    the states that a dict leaves out if `otherwise` is "any".

    It may also be a circuit, ours, Qiskit's or Cirq's, or a permutation matrix. With `matrix="linear"`, a matrix is a
    linear map over GF(2).

    >>> compile([0, 2, 1, 3])(1)
    2
    """
    checked = checked_options(options)
    compiled = compile_function(as_function(function, width, otherwise, True, matrix), checked)
    return Circuit(compiled.netlist, compiled)


@unwrapping_interrupts()
@seldom_collecting()
def count(
    function: Any,
    *,
    width: Any = None,
    otherwise: str = "same",
    matrix: str | None = None,
    **options: Unpack[CompileOptions],
) -> Counts:
    """The costs of the circuit that `compile` would give with `nested=True`, without building or checking it.

    >>> count([0, 1, 2, 3, 4, 5, 7, 6]).toffoli
    1
    """
    checked = for_counting(checked_options(options))
    return counts_of(compile_function(as_function(function, width, otherwise, True, matrix), checked))


def oracle(
    function: Any, inputs: Any = None, outputs: Any = None, *, width: Any = None, max_turns: int | None = None
) -> Function:
    """The oracle y ^= f(x), for `compile`.

    `function` is a table of outputs, or with the number of `inputs` a callable or a dict. None marks a free output,
    as does a missing key. It may also be one sympy Boolean expression or a list of them, with `inputs` listing the
    symbols in wire order, or a bit string or a list of them, each the truth table of one output.

    A callable may be of any width, and may branch and loop. A `while` on its arguments needs `max_turns`, the most
    turns that any input takes. For several arguments or results, `inputs` and `outputs` list their widths. `width` is
    another name for `inputs`, as in `compile`. In place of a width there may be a `fixed` type.

    >>> compile(oracle([0, 0, 0, 1]))(0b011)
    7
    """
    if width is not None and inputs is not None:
        raise InputError("width and inputs both give the number of input bits; pass one of them")
    if inputs is None:
        inputs = width
    if any(isinstance(kind, FixedType) for side in (inputs, outputs) for kind in values.as_list(side)):
        from revcomp.callables import reals  # Other programs need not load Arb.

        return reals.oracle(function, inputs, outputs)
    if values.is_callable(function) and inputs is not None:
        return integers.oracle(function, inputs, outputs, max_turns)
    return values.oracle(function, inputs, outputs)


def fixed(whole: int, fraction: int, *, signed: bool = False) -> FixedType:
    """A fixed-point type, for the `inputs` and `outputs` of `oracle`. With a sign, that is one of the `whole` bits.

    >>> compile(oracle(lambda x: x * x, fixed(1, 2), fixed(2, 4)))(x=1.5)
    {'x': 1.5, 'y': 2.25}
    """
    fraction = whole_number(fraction, "the number of bits after the point")
    return fixed_type(whole_number(whole, "the number of bits before the point", 1 - fraction), fraction, bool(signed))


def mcx(controls: int, *, negated: Iterable[int] = (), **options: Unpack[CompileOptions]) -> Circuit:
    """A NOT on wire `controls` that the wires before it control. Those listed in `negated` fire on 0.

    >>> mcx(10, clean=1).cost.toffoli
    17
    """
    return compile(values.controlled_not(controls, negated), **options)


@unwrapping_interrupts()
@seldom_collecting()
def verify(
    circuit: Any,
    function: Any,
    *,
    width: Any = None,
    otherwise: str = "same",
    prove: bool = False,
    matrix: str | None = None,
) -> Verification:
    """Checks a circuit against anything that `compile` takes. Raises VerificationError if they differ.

    The circuit may be Qiskit's or Cirq's. Its qubits past the function's wires are then taken as clean ancillas.
    With `prove`, a check that is only sampled raises ImpossibleError.
    """
    given, circuit, function = circuit, _own(circuit), _own(function)
    if not isinstance(circuit, Circuit):
        raise InputError(f"{show(circuit)} is not a circuit; pass the circuit first and the function second")
    netlist = netlist_of(circuit)
    needs_width = width is None and (
        isinstance(function, dict) or (callable(function) and not isinstance(function, Circuit))
    )
    wanted = as_function(
        function, circuit.width - getattr(given, "num_ancillas", 0) if needs_width else width, otherwise, False, matrix
    )
    extra = netlist.wires[wanted.width :]
    if given is not circuit or (netlist.any_phase and all("anc" in wire.name.lower() for wire in extra)):
        clean = (replace(wire, start="zero", end="restored") for wire in extra)
        netlist = replace(netlist, wires=(*netlist.wires[: wanted.width], *clean))
    follows = netlist.embedding != "inplace" or wanted.width != netlist.data_width
    if follows and not isinstance(function, Circuit):
        wanted = embed_like(wanted, netlist.embedding)
    found = check(netlist, wanted, bool(prove))
    return replace(found, notes=(*found.notes, *netlist.notes))


def embed_like(function: Function, embedding: str) -> Function:
    """The function embedded as a circuit says it was, or as it is if it has no such embedding."""
    try:
        return embed(function, embedding)
    except InputError:
        return function


def info(function: Any, *, width: Any = None, otherwise: str = "same", matrix: str | None = None) -> Info:
    """Facts about anything that `compile` takes.

    >>> info([0, 2, 1, 3]).parity
    'odd'
    """
    return Info(as_function(function, width, otherwise, False, matrix))


@unwrapping_interrupts()
@seldom_collecting()
def tradeoff(
    function: Any,
    *,
    width: Any = None,
    otherwise: str = "same",
    max_ancillas: int | None = None,
    matrix: str | None = None,
    **options: Unpack[CompileOptions],
) -> list[Circuit]:
    """The circuits on the Pareto front of ancillas against cost, fewest ancillas first."""
    checked = checked_options(options)
    if checked.budget:
        raise InputError("tradeoff tries its own budgets; pass max_ancillas instead of a budget")
    most = None if max_ancillas is None else whole_number(max_ancillas, "max_ancillas")
    return [
        Circuit(found.netlist, found)
        for found in pareto.front(as_function(function, width, otherwise, True, matrix), checked, most)
    ]


def checked_options(options: CompileOptions) -> Options:
    for key in options:
        choose(key, CompileOptions.__annotations__, "option")
    return make_options(**options)


def _own(value: Any) -> Any:
    """Qiskit's and Cirq's circuits as ours. Anything else stays as it is."""
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    if kinds & {("qiskit", "QuantumCircuit"), ("qiskit", "Gate")}:
        return Circuit(integration("qiskit_reader", "from_qiskit")(value))
    return Circuit(integration("cirq_reader", "from_cirq")(value)) if ("cirq", "AbstractCircuit") in kinds else value


def as_function(value: Any, width: Any, otherwise: str, ancillas: bool, matrix: str | None = None) -> Function:
    """`ancillas` says whether a circuit's ancillas count among its function's wires."""
    if not isinstance(value := _own(value), Circuit | Function):
        choose(otherwise, ("same", "any"), "value of otherwise")
        if values.is_callable(value) and width is not None:
            return integers.permutation(value, width)
        return values.permutation(value, width, otherwise, matrix)
    if matrix is not None:
        raise InputError(f"{value.name} is already read, so it is no matrix; pass matrix= to revcomp.load instead")
    if width not in (None, value.width):
        raise InputError(f"width is {show(width)}, but {value.name} has {value.width} wires; leave width out")
    return recorded(netlist_of(value), ancillas) if isinstance(value, Circuit) else value
