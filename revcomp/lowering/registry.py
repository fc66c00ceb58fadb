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
        Lowering("tree", ("tree:build",)),
        Lowering("maslov", ("maslov:build",)),
        Lowering("ladder", ("ladder:build",)),
        Lowering("conditional", ("conditional:build",)),
        Lowering("log-depth", ("log_depth:build",)),
        Lowering("gray", ("gray:build",)),
        Lowering("gradient", ("gradient:build",)),
        Lowering("silva-park", ("silva_park:build",)),
        Lowering("gidney", ("halving:build", "gradient:build_original"), automatic=False),
        Lowering("xu", ("xu:build",), automatic=False),
    )
}
