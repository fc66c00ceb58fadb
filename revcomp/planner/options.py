"""The options of one compilation, checked."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from revcomp.circuit.budget import Budget
from revcomp.circuit.gatesets import GATE_SETS, METRICS
from revcomp.lowering.task import Goal
from revcomp.planner.names import LOWERING_NAMES, ROUTE_NAMES
from revcomp.support import limits
from revcomp.support.choices import choose, whole_number
from revcomp.support.errors import InputError, show
from revcomp.support.wires import BIT_ORDERS, EMBEDDINGS
from revcomp.synthesis.registry import EFFORTS

Progress = Callable[[int, int, int | None], None]
"""Told how many searches are done, how many there are, and the best cost so far."""


@dataclass(frozen=True)
class Options:
    goal: Goal
    budget: Budget | None
    """None asks for the fewest ancillas that the gate set allows."""
    route: str
    effort: str
    seed: int
    jobs: int
    restarts: int
    embed: str | None
    bit_order: str
    executor: Executor | None
    progress: Progress | None
    verify: bool
    prove: bool = False
    nested: bool = False
    """Whether the circuit keeps its calls, and so is not optimised across them."""
    counting: bool = False
    """Whether only its costs are wanted."""


def make_options(
    *,
    gates: str = "nct",
    minimize: str | None = None,
    clean: int | str | None = None,
    dirty: int | None = None,
    burnable: int | None = None,
    garbage: int | None = None,
    route: str = "auto",
    lowering: str = "auto",
    effort: str = "normal",
    seed: int = 0,
    jobs: int | None = None,
    restarts: int = 2,
    embed: str | None = None,
    bit_order: str = "lsb",
    executor: Executor | None = None,
    progress: Progress | None = None,
    verify: bool = True,
    prove: bool = False,
    measure: bool = False,
    nested: bool = False,
) -> Options:
    gate_set = GATE_SETS[choose(gates, GATE_SETS, "gate set")]
    if measure and not gate_set.can_measure:
        usable = ", ".join(name for name, row in GATE_SETS.items() if row.can_measure)
        raise InputError(f"{gate_set.name} has no measurement; leave out --measure, or use one of {usable}")
    minimize = minimize.replace("_", "-") if isinstance(minimize, str) else minimize
    metric = gate_set.metric if minimize is None else choose(minimize, METRICS, "metric")
    if isinstance(clean, str):
        if clean != "any":
            raise InputError(f'clean is {show(clean)}, but must be a whole number, or "any" for as many as help')
        clean = limits.WIRES.most
    kinds = {"clean": clean, "dirty": dirty, "burnable": burnable, "garbage": garbage}
    granted = {kind: whole_number(count, kind) for kind, count in kinds.items() if count is not None}
    limits.RESTARTS.check(whole_number(restarts, "restarts", 1), "this asks for")
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor is {show(executor)}, but must be a concurrent.futures.Executor")
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {show(progress)}, but must be a function of (done, total, best cost)")
    return Options(
        Goal(gate_set, metric, choose(lowering, LOWERING_NAMES, "lowering"), bool(measure)),
        Budget(**granted) if granted else None,
        choose(route, ROUTE_NAMES, "route"),
        choose(effort, EFFORTS, "effort"),
        whole_number(seed, "seed"),
        os.cpu_count() or 1 if jobs is None else whole_number(jobs, "jobs", 1),
        int(restarts),
        None if embed is None else choose(embed, EMBEDDINGS, "embedding"),
        choose(bit_order, BIT_ORDERS, "bit order"),
        executor,
        progress,
        bool(verify or prove),
        bool(prove),
        bool(nested),
    )


def for_counting(options: Options) -> Options:
    return replace(options, nested=True, counting=True, verify=False)
