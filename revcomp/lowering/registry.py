"""The table of constructions for a NOT with three controls or more."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Lowering:
    """`build` names functions from a `Task` to the circuits that it allows. `auto` tries the `automatic` rows."""

    name: str
    build: tuple[str, ...]
    automatic: bool = True


LOWERINGS = {
    row.name: row
    for row in (
        Lowering("tree", ("wide_nots.tree:build",)),
        Lowering("maslov", ("wide_nots.maslov:build",)),
        Lowering("ladder", ("wide_nots.ladder:build",)),
        Lowering("conditional", ("wide_nots.conditional:build",)),
        Lowering("log-depth", ("wide_nots.log_depth:build",)),
        Lowering("gray", ("wide_nots.gray:build",)),
        Lowering("gradient", ("wide_nots.gradient:build",)),
        Lowering("silva-park", ("wide_nots.silva_park:build",)),
        Lowering("gidney", ("wide_nots.halving:build", "wide_nots.gradient:build_original"), automatic=False),
        Lowering("xu", ("wide_nots.xu:build",), automatic=False),
    )
}
