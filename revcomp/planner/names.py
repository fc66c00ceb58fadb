"""The names that options take. This module loads no numerical code, so the command's help can use it."""

from __future__ import annotations

from revcomp.lowering.registry import LOWERINGS
from revcomp.synthesis.registry import ROUTES

ROUTE_NAMES = ("auto", *(name for name, route in ROUTES.items() if route.needs))
LOWERING_NAMES = ("auto", *LOWERINGS)
