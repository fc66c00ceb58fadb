"""y += value for a value of few inputs, from its table: each of its bits controls an increment.

Each bit is a sum of cubes, so this needs no clean wire. It also beats holding a long formula on too few.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from revcomp.ir.expression import Const, Lookup, bits
from revcomp.ir.steps.blocks import PlacedStep
from revcomp.ir.steps.updates import Add, When, Xor
from revcomp.synthesis.arithmetic.terms import terms_of, unready
from revcomp.synthesis.plans import PlanBuilder, each_plan
from revcomp.synthesis.request import Offers, Request
from revcomp.synthesis.thresholds import QUICK_TABLE

_ROWS_PER_TOFFOLI = 4
"""A table with some structure may come to as little."""


def route(step: Add, request: Request) -> Offers:
    if not 0 < step.inputs <= QUICK_TABLE or (_is_for_an_adder(step) and request.to_beat < math.inf):
        return
    if (1 << step.inputs) // _ROWS_PER_TOFFOLI + 2 * step.outputs < request.toffolis_to_beat:
        yield from each_plan(request, [partial(_increments, step)])


def _is_for_an_adder(step: Add) -> bool:
    """Whether it is one register, perhaps under a control, as each row of a product is."""
    terms = terms_of(step.value, 1 << step.outputs)
    return len(terms) == 1 and len(terms[0].factors) <= 1 and not unready(terms[0], step.outputs)


def _increments(step: Add, builder: PlanBuilder) -> None:
    columns = Xor(step.inputs, step.outputs, step.value).columns()[0]
    for i in (i for i, column in enumerate(columns) if column.any()):
        test = Lookup(columns[i].astype(np.int64), bits(step.inputs))
        increment = When(step.inputs, test, Add(0, step.outputs - i, Const(1)))
        builder.do(PlacedStep(increment, (*range(step.inputs), *step.writes[i:])), skip=["inside"])
