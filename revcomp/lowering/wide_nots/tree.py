"""Many clean ancillas: gather the controls two at a time (Barenco et al., quant-ph/9503016; Maslov, 2016).

c0 ──●───────────●──
c1 ──●───────────●──      With k-2 ancillas: 2k-3 Toffolis, or 6k-6 CX and 8k-9 T.
c2 ──┼──●─────●──┼──      A chain shares its start with its neighbours; a tree has logarithmic depth.
c3 ──┼──┼──●──┼──┼──      Taking three controls at a time halves the ancillas in Clifford+T.
0  ──⊕──●──┼──●──⊕──
0  ─────⊕──●──⊕─────
t  ────────⊕────────
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from revcomp.circuit.gate import Gate, around, flip
from revcomp.lowering.gadgets import late_first, loose_and
from revcomp.lowering.task import Task


def gather(
    controls: Sequence[int], clean: Sequence[int], tree: bool = False, take: int = 2
) -> tuple[list[Gate], list[int]]:
    """Spends ancillas until two wires are live. Returns the gates and the live wires, whose AND is the controls'."""
    live, gates = deque(controls), []
    for ancilla in clean:
        if len(live) <= 2:
            break
        gates += loose_and([live.popleft() for _ in range(min(take, len(live) - 1))], ancilla)
        live.insert(len(live) if tree else 0, ancilla)
    return late_first(gates) if tree else gates, list(live)


def build(task: Task) -> Iterator[list[Gate]]:
    k, clean = len(task.controls), len(task.clean)
    if clean >= k - 2:
        gates, live = gather(task.controls, task.clean, tree=task.for_depth)
    elif task.quantum and 2 * clean >= k - 2:
        gates, live = gather(task.controls, task.clean, take=3)
    else:
        return
    yield around(gates, [flip(task.target, *live)])
