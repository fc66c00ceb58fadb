"""Cost against ancillas, as an SVG plot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revcomp.formats.pictures.svg import ACCENT, INK, canvas, circle, path, text
from revcomp.support.text import printable

_LEFT, _RIGHT, _TOP, _BOTTOM = 100, 620, 50, 340
_LABEL_WIDTH, _LABEL_HEIGHT = 90, 14


def plot_front(name: str, metric: str, points: Sequence[tuple[int, int, str]]) -> Iterator[str]:
    """A staircase through points of ancillas, cost and the ancillas' kinds, on axes from zero."""
    counts, costs, _ = zip(*points, strict=True)
    across, up = _ticks(max(counts) + 1), _ticks(max(costs))

    def x(ancillas: int) -> float:
        return _LEFT + (_RIGHT - _LEFT) * ancillas / across[-1]

    def y(cost: int) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * cost / up[-1]

    yield canvas(720, 400, name)
    yield text(_LEFT, 20, f"{printable(name)[:40]}: {metric} against ancillas", "start")
    yield text((_LEFT + _RIGHT) / 2, _BOTTOM + 42, "ancillas")
    yield from (
        path(f"M{_LEFT} {y(tick):g}H{_RIGHT}", "#d0d7de" if tick else INK)
        + text(_LEFT - 12, y(tick), f"{tick:,}", "end")
        for tick in up
    )
    yield from (path(f"M{x(tick):g} {_BOTTOM}v5") + text(x(tick), _BOTTOM + 18, str(tick)) for tick in across)
    steps = "".join(f"H{x(ancillas):g}V{y(cost):g}" for ancillas, cost, _ in points[1:])
    yield path(f"M{x(points[0][0]):g} {y(points[0][1]):g}{steps}H{_RIGHT}", ACCENT)
    yield f'<g transform="rotate(-90)">{text(-(_TOP + _BOTTOM) / 2, 14, metric)}</g>\n'
    labelled = (-_RIGHT, 0.0)
    for ancillas, cost, kinds in points:
        yield circle(at := x(ancillas), height := y(cost), 4, "white" if "dirty" in kinds else ACCENT, ACCENT)
        if at - labelled[0] > _LABEL_WIDTH or height - labelled[1] > _LABEL_HEIGHT:
            yield text(at + 8, height - 10, kinds, "start", ACCENT)
            labelled = round(at), height
    yield "</svg>\n"


def _ticks(most: int) -> range:
    step = next(s for power in range(20) for s in (10**power, 2 * 10**power, 5 * 10**power) if 8 * s >= most)
    return range(0, max(most, 1) + step, step)
