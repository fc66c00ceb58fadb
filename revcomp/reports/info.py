"""What `revcomp info` reports about a function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from revcomp.circuit.gatesets import GATE_SETS, GateSet
from revcomp.ir.given_circuits import circuit_of
from revcomp.ir.model import Function, embedding_of, step_of
from revcomp.ir.steps.permutations import Affine, Shuffle, SparsePermutation, Table, as_table
from revcomp.ir.steps.updates import Xor
from revcomp.ir.tables import collision
from revcomp.logic import facts
from revcomp.planner import ancillas
from revcomp.python.formulas import algebraic_normal_form
from revcomp.support.arrays import to_bits
from revcomp.support.decimals import FixedType
from revcomp.support.errors import ImpossibleError, InputError, plural, show
from revcomp.support.text import printable
from revcomp.support.wires import Wire, register_bits, registers
from revcomp.synthesis.permutations import t1t2
from revcomp.synthesis.structure.recognise import describe

_WIDEST_FORM = 10
_LONGEST_LINE = 400


@dataclass(frozen=True)
class Info:
    """Facts about a function. One is None where free bits leave it open, or the function is too wide to tell."""

    _function: Function = field(repr=False)

    @cached_property
    def _table(self) -> Table | None:
        step = step_of(self._function)
        circuit = circuit_of(step)
        widest = 12 if circuit and not circuit.gates.is_classical else facts.SMALL
        table = as_table(step) if isinstance(step, Table) or step.width <= widest else None
        return table if isinstance(table, Table) and not collision(table.images) else None

    @property
    def parity(self) -> str | None:
        """Whether it is an "even" or an "odd" permutation of the states of all its wires."""
        odd = ancillas.is_odd(self._table or step_of(self._function))
        if odd is None:
            return None
        return "odd" if odd else "even"

    @property
    def cycle_type(self) -> dict[int, int] | None:
        """How many cycles there are of each length."""
        step = step_of(self._function)
        if isinstance(step, SparsePermutation):
            return facts.cycle_type(step.moves, step.width)
        return facts.cycle_type(facts.moves_of(self._table.images), step.width) if self._table else None

    @property
    def conservative(self) -> bool | None:
        """Whether every state keeps its number of ones."""
        step = self._table or step_of(self._function)
        if isinstance(step, Table):
            return facts.weight_change(step.images) is None
        if isinstance(step, SparsePermutation):
            return all(x.bit_count() == y.bit_count() for x, y in step.moves.items())
        return False if ancillas.weight_change(step) else isinstance(step, Shuffle) or None

    @property
    def affine(self) -> bool | None:
        step = step_of(self._function)
        if self._table:
            return facts.as_affine(self._table.images) is not None
        # An affine map that is not the identity moves at least half of the states.
        return (
            not step.moves
            if isinstance(step, SparsePermutation) and len(step.moves) < 1 << step.width - 1
            else isinstance(step, Affine | Shuffle) or None
        )

    @cached_property
    def structure(self) -> str | None:
        """What its table secretly is, in words, if revcomp finds something."""
        step = step_of(self._function)
        return describe(step if isinstance(step, Xor) else self._table or step)

    @property
    def normal_forms(self) -> dict[str, Any] | None:
        """Each output's algebraic normal form as a sympy expression, for up to 10 inputs."""
        step, wires = step_of(self._function), self._function.wires
        if (
            isinstance(step, Xor)
            and embedding_of(self._function) == "xor"
            and step.inputs <= _WIDEST_FORM
            and not step.free
        ):
            columns, inputs, outputs = step.columns()[0], wires[: step.inputs], wires[step.inputs :]
        elif step.width <= _WIDEST_FORM and self._table:
            columns, inputs, outputs = to_bits(self._table.images, step.width), wires, wires
        else:
            return None
        names = [wire.name for wire in inputs]
        return {
            wire.output or wire.name: algebraic_normal_form(column, names)
            for wire, column in zip(outputs, columns, strict=True)
        }

    @property
    def ancillas(self) -> dict[str, str]:
        """For each gate set, the ancillas that it needs and why."""
        return {name: self._need(gate_set) for name, gate_set in GATE_SETS.items()}

    @property
    def word(self) -> str:
        """The function as a word in t1, which swaps 0 and 1, and t2, which adds 1, in time order."""
        if not self._table:
            raise InputError(
                f"{self._function.name} has free bits or more than {facts.SMALL} wires, so it has no t1/t2 word"
            )
        return t1t2.spell(t1t2.word(self._table.images))

    def _need(self, gate_set: GateSet) -> str:
        function = Function(self._function.name, self._function.wires, self._table) if self._table else self._function
        try:
            need = ancillas.least_need(function, gate_set)
        except ImpossibleError as error:
            return f"impossible: {str(error).partition(': ')[2].partition(' No budget')[0]}"
        if need:
            return f"{need.budget.total} {'clean' if need.budget.clean else 'dirty'}. {need.because}"
        if gate_set.conservative and not self.conservative:
            return f"{'none' if gate_set.wide else 'at most 1 clean'}, if the function is conservative."
        if gate_set.wide:
            return "none. Its gates take any number of controls."
        if gate_set.conservative:
            return (
                "none. Three wires need only Fredkin gates."
                if function.width <= 3
                else "at most 1 clean, for any SWAP with several controls."
            )
        if not gate_set.even_only:
            return "none. Its gates make any unitary."
        if function.width <= 3:
            return "none. On up to three wires its gates make every permutation."
        return (
            "none. The function is even." if self.parity == "even" else "at most 1 dirty, if the circuit turns out odd."
        )

    def __str__(self) -> str:
        function, words = self._function, {None: "unknown", True: "yes", False: "no"}
        cycles = ", ".join(f"{show(count)} of length {length}" for length, count in (self.cycle_type or {}).items())
        lines = [
            f"{function.name}({_declared(function.wires)}), {plural(function.width, 'wire')}",
            f"parity        {self.parity or 'unknown'}",
            f"cycle type    {cycles or 'unknown'}",
            f"conservative  {words[self.conservative]}",
            f"affine        {words[self.affine]}",
            *([f"structure     {self.structure}"] if self.structure else []),
        ]
        forms = self.normal_forms
        lines.append(
            "algebraic normal form" + ("" if forms else f" needs a whole table of at most {_WIDEST_FORM} inputs")
        )
        lines += [f"  {name} = {_formula(form)}" for name, form in (forms or {}).items()]
        lines += ["ancillas needed", *(f"  {name:<11} {need}" for name, need in self.ancillas.items())]
        return "\n".join(
            printable(line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + " ...") for line in lines
        )


def _formula(form: Any) -> str:
    terms = form.args if type(form).__name__ == "Xor" else [form]
    monomials = [sorted(map(str, term.free_symbols)) for term in terms if type(term).__name__ != "BooleanFalse"]
    return " ^ ".join(" & ".join(names) or "1" for names in sorted(monomials, key=lambda m: (len(m), m))) or "0"


def _declared(wires: Sequence[Wire]) -> str:
    """The registers as a `.rev` file would declare them."""
    names, kinds, declared = [], [], []
    for name, where in register_bits([wire.name for wire in wires]):
        first = wires[where[0]]
        names.append(name)
        if first.fraction is not None:
            kinds.append(str(FixedType(len(where) - first.fraction, first.fraction, first.signed)))
        else:
            kinds.append(f"mod {show(first.modulus)}" if first.modulus else f"{'signed ' * first.signed}{len(where)}")
    for array, elements in registers(names):
        whole = [names[i] for i in elements] == [f"{array}[{i}]" for i in range(len(elements))]
        if whole and len({kinds[i] for i in elements}) == 1:
            declared.append(f"{array}[{len(elements)}]: {kinds[elements[0]]}")
        else:
            declared += [f"{names[i]}: {kinds[i]}" for i in elements]
    return ", ".join(declared)
