"""Runs the routes that take a step, and keeps the draft that is cheapest after lowering."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from revcomp.circuit.budget import Budget
from revcomp.circuit.cost import rank
from revcomp.circuit.gate import SWAP
from revcomp.compiler.finish import USUAL, finish
from revcomp.compiler.options import Options
from revcomp.compiler.searches import Searches
from revcomp.function.logic import NoLogicForm
from revcomp.function.recorded import Recorded
from revcomp.function.steps import Step, Table
from revcomp.lowering.prices import price
from revcomp.support.choices import resolve
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.registry import ROUTES, Route
from revcomp.synthesis.request import Draft, Request, Search, Site

_PRICED_EXACTLY = 24
_WORK_PER_DRAFT, _WORK_PER_ROW = 2000, 4000
_UNLOWERABLE = (1 << 62, 0)


class Solver:
    """Remembers its answers, so a function that is called many times is synthesised once."""

    def __init__(self, options: Options, searches: Searches) -> None:
        self._options, self._searches = options, searches
        self._goal = options.goal
        self._searching = True
        self._known: dict[tuple[Step, Site], Draft] = {}
        self.work = 0
        """What the solver has spent, searches aside, counted in gate operands so that it is the same everywhere."""

    def reuse_searches(self) -> None:
        """From now on, a search that has not run yet is left out."""
        self._searching = False

    def solve(self, step: Step, site: Site) -> Draft:
        if (step, site) not in self._known:
            self._known[step, site] = self._best(step, site)
        return self._known[step, site]

    def _price(self, controls: int, clean: bool) -> int:
        goal = self._goal if price(2, True, self._goal) else replace(self._goal, metric="gates")
        if controls <= _PRICED_EXACTLY:
            return price(controls, clean, goal)
        last, before = (price(k, clean, goal) for k in (_PRICED_EXACTLY, _PRICED_EXACTLY - 1))
        return last + (last - before) * (controls - _PRICED_EXACTLY)

    def _routes(self, step: Step, site: Site) -> Iterator[Route]:
        chosen = ROUTES.get(self._options.route)
        if chosen and takes(chosen, step):
            yield chosen
            return
        for route in () if isinstance(step, Recorded) and not step.gates.is_classical else ROUTES.values():
            usable = route.conservative or not self._goal.gate_set.conservative
            wanted = route.automatic and route.name not in site.skip and not (chosen and route.name == "tabulate")
            if usable and wanted and takes(route, step):
                yield route

    def _best(self, step: Step, site: Site) -> Draft:
        drafts = [Draft((step.gates,), ("the given gates",))] if isinstance(step, Recorded) else []
        drafts = [found for found in drafts if self._usable(found)]
        searches: list[tuple[str, Search]] = []
        failure: Exception | None = None
        options = self._options
        for route in self._routes(step, site):
            request = Request(
                site,
                step.width,
                self._goal.gate_set,
                self._goal.metric,
                options.seed,
                options.restarts,
                route.name == options.route,
                self._price,
                self.solve,
            )
            try:
                for offer in resolve("synthesis", route.run)(step, request):
                    if not isinstance(offer, Draft):
                        searches.append((route.name, offer))
                    elif self._usable(offer):
                        own = (route.name,) if route.needs and route.name not in offer.routes else ()
                        drafts.append(replace(offer, routes=own + offer.routes))
            except (ImpossibleError, NoLogicForm) as error:
                failure = failure or error
            if any(found.settled for found in drafts):
                break
        self.work += sum(_WORK_PER_DRAFT + 4 * len(part.operands) for found in drafts for part in found.parts)
        self.work += _WORK_PER_ROW << step.width if isinstance(step, Table) else 0
        drafts += self._search(searches, drafts, step, site)
        if not drafts:
            raise failure or self.no_route()
        return self._cheapest(drafts, step, site)

    def _usable(self, found: Draft) -> bool:
        gate_set = self._goal.gate_set
        if gate_set.conservative:
            return all((part.ops == SWAP).all() for part in found.parts)
        return gate_set.quantum or all(part.is_classical for part in found.parts)

    def no_route(self) -> ImpossibleError:
        if chosen := ROUTES.get(self._options.route):
            return ImpossibleError(
                f"--route {chosen.name} gives no circuit here: it needs {chosen.needs}; use --route auto"
            )
        return ImpossibleError(
            f"revcomp knows no way to build one of these statements in {self._goal.gate_set.name}; "
            "write it with swap, cycles or a table, or choose another gate set"
        )

    def _search(self, searches: list[tuple[str, Search]], drafts: list[Draft], step: Step, site: Site) -> list[Draft]:
        """The searches' results, in the order offered, so that the choice never depends on which finished first."""
        found: dict[int, Draft] = {}
        progress, done = self._options.progress, 0

        def report() -> None:
            if progress and searches and self._searching:
                so_far = [*drafts, *found.values()]
                best = self._rank(self._cheapest(so_far, step, site), step, site)[0] if so_far else None
                progress(done, len(searches), best)

        report()
        try:
            for index, gates in self._searches.run([search for _, search in searches], self._searching):
                done += 1
                if gates is not None and self._usable(result := Draft((gates,), (searches[index][0],))):
                    found[index] = result
                report()
        except KeyboardInterrupt:
            if not drafts and not found:
                raise
            self._searches.interrupt()
        return [found[index] for index in sorted(found)]

    def _cheapest(self, drafts: list[Draft], step: Step, site: Site) -> Draft:
        if len(drafts) == 1:
            return drafts[0]
        estimates = [self._estimate(found, site) for found in drafts]
        size = min(sum(map(len, found.parts)) for found in drafts)
        margin, most = (4.0, 12) if size < 300 else (1.7, 5) if size < 20_000 else (1.1, 2)
        ranked = sorted(range(len(drafts)), key=estimates.__getitem__)
        close = sorted(
            i for i in ranked[:most] if estimates[i] <= margin * estimates[ranked[0]] + 8 or drafts[i].optimal
        )
        if len(close) == 1:
            return drafts[close[0]]
        ranks = {i: self._rank(drafts[i], step, site) for i in close}
        best = min(close, key=ranks.__getitem__)
        proved = any(drafts[i].optimal and ranks[best][0] <= ranks[i][0] for i in close)
        return replace(drafts[best], optimal=proved)

    def _estimate(self, found: Draft, site: Site) -> float:
        request = Request(site, 0, self._goal.gate_set, self._goal.metric, 0, 0, False, self._price, self.solve)
        return sum(request.estimate(part) for part in found.parts)

    def _rank(self, found: Draft, step: Step, site: Site) -> tuple[int, int]:
        """The draft's cost once it has its controls and is lowered."""
        parts, dirty = found.parts, site.dirty
        if site.controls:
            first = step.width + site.clean + dirty
            parts, dirty = (
                tuple(p.controlled(range(first, first + site.controls)) for p in parts),
                dirty + site.controls,
            )
        # An odd part may find its partner, or a wire to borrow, only in the whole function.
        for spare in (0, 1 if self._goal.gate_set.even_only else 0):
            budget = Budget(site.clean, max(dirty + spare, self._goal.gate_set.fewest_wires - step.width - site.clean))
            try:
                metric, size = rank(finish(parts, step.width, budget, self._goal, USUAL), self._goal.metric)
            except ImpossibleError:
                continue
            return metric + (spare << 40), size
        return _UNLOWERABLE


def takes(route: Route, step: Step) -> bool:
    return any(kind.__name__ in route.steps for kind in type(step).__mro__)
