"""The rules that a program brings with it. Each is one more candidate, to be weighed and proved like any other."""

from __future__ import annotations

from dataclasses import replace

from revcomp.ir.step import Step
from revcomp.support.errors import ImpossibleError
from revcomp.synthesis.plans import PlanBuilder
from revcomp.synthesis.request import Offers, Request


def route(step: Step, request: Request) -> Offers:
    for rule in request.rules:
        if (part := rule.build(step)) is not None:
            builder = PlanBuilder(request)
            try:
                builder.do(part, statement=True)
            except ImpossibleError:
                continue
            found = builder.candidate()
            yield replace(found, routes=(f"the rule {rule.name}", *found.routes))
