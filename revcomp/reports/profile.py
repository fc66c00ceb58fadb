"""Where a circuit's cost goes: to which definitions, and to which lines of the source."""

from __future__ import annotations

from collections import Counter
from functools import cache

from revcomp.circuit.cost import measure
from revcomp.planner.pipeline import Compiled
from revcomp.support.text import printable
from revcomp.verify.derivation import Derivation, nodes

_MOST_LINES, _LONGEST_TEXT = 40, 60


def profile(compiled: Compiled) -> str:
    """A definition's cost includes what it calls. A line's does not, unless it calls a single statement."""
    netlist, root = compiled.netlist, compiled.derivation
    metric = {"toffoli-depth": "toffoli", "t-depth": "t", "depth": "gates"}.get(compiled.metric, compiled.metric)
    total = measure(netlist.circuit, metric)
    costs, runs = _costs(root, metric) if root else ({}, Counter())
    definitions, lines = {netlist.name: [1, total]}, dict[str, list[int]]()

    @cache
    def in_statements(node: Derivation) -> int:
        """The cost of the nearest calls under a node that are statements of the source."""
        each = ((costs[c.callee] if c.part.origin else in_statements(c.callee)) * c.times for c in node.calls)
        return sum(each)

    for node, count in runs.items():
        for call in node.calls:
            if origin := call.part.origin:
                named = in_statements(call.callee)
                place = origin.place
                text = place.text[place.offset :].partition("\n")[0].strip()[:_LONGEST_TEXT]
                _add(lines, f"{place.file}:{place.line}  {text}", count, costs[call.callee] - named)
                if origin.callee:
                    _add(definitions, origin.callee, count, costs[call.callee])
    listed = sorted(((label, row) for label, row in lines.items() if row[1]), key=lambda each: -each[1][1])
    rows = [(metric, "share", "runs", "definition")]
    rows += [_row(label, row, total) for label, row in sorted(definitions.items(), key=lambda each: -each[1][1])]
    if listed:
        rows += [("", "", "", ""), (metric, "share", "runs", "line")]
        rows += [_row(label, row, total) for label, row in listed[:_MOST_LINES]]
        rest = total - sum(cost for _, (_, cost) in listed[:_MOST_LINES])
        label = "other lines, shuffles and conditions" if rest > 0 else "saved across statements"
        if rest:
            rows.append((f"{rest:,}", "", "", label))
    first, third = max(12, *(len(row[0]) for row in rows)), max(7, *(len(row[2]) for row in rows))
    return "\n".join(printable(f"{a:>{first}} {b:>6} {c:>{third}}  {label}".rstrip()) for a, b, c, label in rows)


def _costs(root: Derivation, metric: str) -> tuple[dict[Derivation, int], Counter[Derivation]]:
    """Each node's cost, and how often it runs."""
    costs: dict[Derivation, int] = {}
    for node in nodes(root):
        costs[node] = (
            sum(costs[call.callee] * call.times for call in node.calls)
            if node.gates is None
            else measure(node.gates, metric)
        )
    runs = Counter({root: 1})
    for node in reversed(costs):
        for call in node.calls:
            runs[call.callee] += runs[node] * call.times
    return costs, runs


def _add(table: dict[str, list[int]], label: str, count: int, cost: int) -> None:
    row = table.setdefault(label, [0, 0])
    row[:] = row[0] + count, row[1] + count * cost


def _row(label: str, row: list[int], total: int) -> tuple[str, str, str, str]:
    runs, cost = row
    return f"{cost:,}", f"{cost / max(total, 1):.1%}", f"{runs:,}", label
