"""Runs the routes that take a step, and keeps the candidate that is cheapest after lowering."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from revcomp.circuit.gate import SWAP
from revcomp.ir.expression import Lookup
from revcomp.ir.given_circuits import GivenCircuit
from revcomp.ir.model import Rule
from revcomp.ir.step import Step
from revcomp.ir.steps.permutations import Table
from revcomp.ir.steps.updates import Update, When
from revcomp.logic.xor_and import NoLogicForm
from revcomp.planner.depth.placing import side_by_side
from revcomp.planner.estimates import refuse_if_huge
from revcomp.planner.lowered_blocks import LoweredBlocks
from revcomp.planner.options import Options
from revcomp.planner.ranking import Ranking
from revcomp.planner.searches import Searches
from revcomp.planner.variants import Variants
from revcomp.support import limits
from revcomp.support.choices import resolve
from revcomp.support.errors import ImpossibleError, InputError, RevcompError
from revcomp.support.progress import report
from revcomp.synthesis.candidates import Candidate, Resources, Solution
from revcomp.synthesis.plans import nearest
from revcomp.synthesis.registry import ROUTES, Route
from revcomp.synthesis.request import Request, Search, TooFewClean
from revcomp.synthesis.shapes import shape_of
from revcomp.synthesis.tabulate import last_resort

_ALWAYS_PRACTICAL, _PRACTICAL_PER_SQUARE = 16, 24
_DEEPEST_PLAN = 256
_WORK_PER_CANDIDATE = 1000
_WORK_PER_ROW = {"fast": 300, "normal": 4000, "high": 4000}
_QUICK_TO_FINISH = 50_000
_MAY_BE_OVERESTIMATED = 2


class OutOfWork(RevcompError):
    """Gives up a circuit that was only a rival. Unlike a lack of wires, that says nothing about its steps."""


class _Offered(NamedTuple):
    """Each search comes with the name of its route."""

    candidates: list[Candidate]
    searches: list[tuple[str, Search]]
    failures: list[Exception]


class Solver:
    """Remembers its answers, so a function that is called many times is synthesised once."""

    def __init__(self, options: Options, searches: Searches, rules: tuple[Rule, ...] = ()) -> None:
        self._options, self._searches, self._rules = options, searches, rules
        self._goal = options.goal
        self._searching, self._useless_from, self._most_work = True, math.inf, math.inf
        self._known: dict[tuple[Step, Resources], Candidate | Exception] = {}
        """A step that is still being solved has an error here, so no chain of routes can go round for ever."""
        self._shapes: dict[tuple[Hashable, Resources], Candidate] = {}
        self._work_on: dict[tuple[Step, Resources], int] = {}
        self._work = self._wires_planned = self._looked_up = 0
        self.blocks = LoweredBlocks(options.goal, options.effort, options.counting)
        self.variants = Variants(self.solve, self.blocks)
        self.ranking = Ranking(self.blocks, self.variants, partial(self._request, width=0))
        limits.allow_recursion(_DEEPEST_PLAN)

    @property
    def work(self) -> int:
        """What the solver has spent, searches aside, counted in gate operands so that it is the same everywhere."""
        return self._work + self.ranking.work

    def improve_on(self, known: Solution) -> None:
        """From now on, no new search starts, and slow routes skip what would cost far more than this circuit."""
        self._searching = False
        self._useless_from = _MAY_BE_OVERESTIMATED * self.ranking.estimate(known.candidate, known.resources)

    @contextmanager
    def spending(self, work: float) -> Iterator[None]:
        """Within this, `solve` raises OutOfWork once it has spent so much."""
        outer, self._most_work = self._most_work, min(self._most_work, self.work + work)
        try:
            yield
        finally:
            self._most_work = outer

    def solve(self, step: Step, resources: Resources) -> Candidate:
        shape = shape_of(step) if self._options.counting else None
        if (shape, resources) in self._shapes:
            return self._shapes[shape, resources]
        if (step, resources) not in self._known:
            if self.work > self._most_work:
                raise OutOfWork("it takes too long to build")
            self._known[step, resources] = ImpossibleError("revcomp knows no way to build this within the budget")
            before = self.work
            try:
                self._known[step, resources] = self._best(step, resources)
                self._work_on[step, resources] = self.work - before
            except (ImpossibleError, NoLogicForm) as error:
                self._known[step, resources] = error
            except BaseException:
                del self._known[step, resources]
                raise
            report("compiling", len(self._known))
        if isinstance(found := self._known[step, resources], Exception):
            raise found.with_traceback(None)
        if shape and found.for_any_data:
            self._shapes[shape, resources] = found
        return found

    def work_on(self, step: Step, resources: Resources) -> int:
        return self._work_on.get((step, resources), 0)

    def _request(self, resources: Resources, width: int, chosen: bool = False) -> Request:
        options, goal = self._options, self._goal
        measure, practical = goal.measure, options.budget is None
        return Request(
            resources,
            width,
            goal.gate_set,
            goal.metric,
            options.seed,
            options.restarts,
            chosen,
            self.ranking.price,
            self.solve,
            self._check_size,
            measure,
            practical,
            rules=self._rules,
        )

    def _check_size(self, gates: int, wires: int) -> None:
        """Cancelling may yet shorten a plan, so only one that is far too long is refused here."""
        self._wires_planned += wires
        limits.PLANNING.check(self._wires_planned, "this circuit's plans have")
        if not self._options.nested and gates > 4 * limits.FLAT_GATES.most:
            limits.FLAT_GATES.check(gates // 4, "the circuit would have over")

    def _routes(self, step: Step, resources: Resources) -> Iterator[Route]:
        chosen = ROUTES.get(self._options.route)
        if chosen and takes(chosen, step):
            yield chosen
            return
        if isinstance(step, GivenCircuit) and step.gates.measures:
            raise InputError("a circuit that measures cannot be compiled again; compile the function that it came from")
        if isinstance(step, GivenCircuit) and not step.gates.is_classical:
            return
        for route in ROUTES.values():
            usable = route.conservative or not self._goal.gate_set.conservative
            wanted = route.automatic and route.name not in resources.skip and not (chosen and route.forgets_the_form)
            if usable and wanted and takes(route, step):
                yield route

    def _best(self, step: Step, resources: Resources) -> Candidate:
        candidates, searches, failures = self._offers(step, resources)
        self._charge_for(candidates, step, resources)
        if self._options.budget is None and any(isinstance(error, TooFewClean) for error in failures):
            candidates = [found for found in candidates if _is_practical(found, step)]
        candidates += self._search(searches, candidates, step, resources)
        if not candidates:
            table = last_resort(step, self._request(resources, step.width))
            if table and self._usable(table):
                return table
            raise nearest(failures) if failures else self.no_route()
        if self._goal.for_depth and not resources.controls:
            placed = [side_by_side(found, step, resources, self.variants.narrower) for found in candidates]
            candidates += filter(None, placed)
        return self.ranking.cheapest(candidates, step, resources)

    def _offers(self, step: Step, resources: Resources) -> _Offered:
        """Asks each route in turn, until one says that no other can do better."""
        candidates, searches, failures = offered = _Offered([], [], [])
        if isinstance(step, GivenCircuit) and self._usable(given := Candidate((step.gates,), ("the given gates",))):
            candidates.append(given)
        for route in self._routes(step, resources):
            if route.follows_structure and isinstance(step, Table) and not candidates:
                refuse_if_huge(step, resources, self._goal)
            to_beat = min([self._useless_from, *(self.ranking.estimate(found, resources) for found in candidates)])
            request = replace(self._request(resources, step.width, route.name == self._options.route), to_beat=to_beat)
            try:
                for offer in resolve("synthesis", route.run)(step, request):
                    if not isinstance(offer, Candidate):
                        searches.append((route.name, offer))
                    elif self._usable(offer):
                        is_named = route.needs and route.name not in offer.routes
                        candidates.append(replace(offer, routes=(route.name, *offer.routes)) if is_named else offer)
            except (ImpossibleError, NoLogicForm) as error:
                failures.append(error)
            except InputError:  # A rival that would pass a limit only drops out.
                if not candidates:
                    raise
            if any(found.settled for found in candidates):
                break
        return offered

    def _charge_for(self, candidates: list[Candidate], step: Step, resources: Resources) -> None:
        for found in candidates:
            self._work += _WORK_PER_CANDIDATE * (len(found.own) + len(found.calls)) + found.work
            self._work += 4 * sum(len(part.operands) for part in found.own)
        if isinstance(step, Table):
            self._work += _WORK_PER_ROW[resources.effort] << step.width
        if not self._options.counting:
            self._looked_up += sum(found.size for found in candidates if found.look_up)
            limits.NESTED_GATES.check(self._looked_up // 4, "its tables alone would have over")

    def _usable(self, found: Candidate) -> bool:
        gate_set = self._goal.gate_set
        if gate_set.conservative:
            return all((part.ops == SWAP).all() for part in found.own)
        return gate_set.quantum or all(part.is_classical for part in found.own)

    def no_route(self) -> ImpossibleError:
        if chosen := ROUTES.get(self._options.route):
            return ImpossibleError(
                f"--route {chosen.name} gives no circuit here: it needs {chosen.needs}; use --route auto"
            )
        return ImpossibleError(
            f"revcomp knows no way to build one of these statements in {self._goal.gate_set.name}; "
            "write it with swap, cycles or a table, or choose another gate set"
        )

    def _search(
        self, searches: list[tuple[str, Search]], candidates: list[Candidate], step: Step, resources: Resources
    ) -> list[Candidate]:
        """The searches' results, in the order offered, so that the choice never depends on which finished first."""
        found: dict[int, Candidate] = {}
        progress, done = self._options.progress, 0

        def tell() -> None:
            if progress and searches and self._searching:
                best = None
                if so_far := [*candidates, *found.values()]:
                    best = self.ranking.rank(self.ranking.cheapest(so_far, step, resources), step, resources)[0]
                progress(done, len(searches), best)

        tell()
        # Ending a search early helps only if little is left to do after it.
        small = bool(candidates) and min(found.size for found in candidates) <= _QUICK_TO_FINISH
        self._searches.can_finish = small and 2 * step.width >= next(iter(self._known))[0].width
        try:
            for index, gates in self._searches.run([search for _, search in searches], self._searching):
                done += 1
                if gates is not None and self._usable(result := Candidate((gates,), (searches[index][0],))):
                    found[index] = result
                tell()
        except KeyboardInterrupt:
            if not self._searches.can_finish:
                raise
            self._searches.interrupt()
        finally:
            self._searches.can_finish = False
        return [found[index] for index in sorted(found)]


def _is_practical(found: Candidate, step: Step) -> bool:
    """Whether a circuit is worth having in place of one that needs more ancillas. A table's always is."""
    listed = not isinstance(step, Update | When) or isinstance(getattr(step, "value", None), Lookup)
    operands = sum(len(part.operands) for part in found.own)
    return listed or step.width <= _ALWAYS_PRACTICAL or operands <= _PRACTICAL_PER_SQUARE * step.width**2


def takes(route: Route, step: Step) -> bool:
    return any(kind.__name__ in route.steps for kind in type(step).__mro__)
