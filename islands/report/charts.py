"""Line charts and bar tables as inline SVG and HTML, so that a report needs no script and no plotting library."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from html import escape
from itertools import pairwise
from typing import NamedTuple

WIDTH, HEIGHT = 520, 240
RIGHT, TOP, BOTTOM = 22, 10, 38
DIGIT_WIDTH = 7  # of a tick label, to leave room for the longest
TICKS = 5
COLOURS = 8  # the style sheet has this many


class Series(NamedTuple):
    name: str
    points: Sequence[tuple[float, float]]
    colour: int
    dashed: bool = False


def ticks(low: float, high: float, whole: bool) -> list[float]:
    """Round values, evenly spaced, whose range covers low to high."""
    if low == high:
        room = max(1, abs(low) // 1000)
        low, high = (max(0, low - room) if low >= 0 else low - room), high + room
    rough = max((high - low) / TICKS, 1 if whole else 0)
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    return [step * count for count in range(int(low // step), int(-(-high // step)) + 1)]


def line_chart(series: Sequence[Series], label: Callable[[float], str], description: str, steps: bool = False) -> str:
    """Values over generations. With `steps`, a value holds until the next point."""
    points = [point for line in series for point in line.points]
    values = [value for _, value in points]
    first, last = min(at for at, _ in points), max(at for at, _ in points)
    last = max(last, first + 1)
    levels = ticks(min(values), max(values), all(isinstance(value, int) for value in values))
    left = 12 + DIGIT_WIDTH * max(len(label(level)) for level in levels)

    def x(generation: float) -> str:
        return f"{left + (WIDTH - left - RIGHT) * (generation - first) / (last - first):.1f}"

    def y(value: float) -> str:
        return f"{TOP + (HEIGHT - TOP - BOTTOM) * (levels[-1] - value) / (levels[-1] - levels[0]):.1f}"

    marks = [
        f'<path class="grid" d="M{left} {y(level)}H{WIDTH - RIGHT}"/>'
        f'<text x="{left - 6}" y="{y(level)}" dy="4" text-anchor="end">{escape(label(level))}</text>'
        for level in levels
    ]
    marks += [
        f'<text x="{x(at)}" y="{HEIGHT - BOTTOM + 17}" text-anchor="middle">{at:,}</text>'
        for at in ticks(first, last, whole=True)
        if first <= at <= last
    ]
    marks.append(f'<text x="{(left + WIDTH - RIGHT) // 2}" y="{HEIGHT - 3}" text-anchor="middle">generation</text>')
    for line in series:
        path = f"M{x(line.points[0][0])} {y(line.points[0][1])}h0" + "".join(
            f"H{x(at)}V{y(value)}" if steps else f"L{x(at)} {y(value)}" for _, (at, value) in pairwise(line.points)
        )
        marks.append(f'<path class="line {_style(line)}" d="{path}"><title>{escape(line.name)}</title></path>')
    svg = f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(description)}">{"".join(marks)}</svg>'
    keys = [f'<span><i class="{_style(line)}"></i>{escape(line.name)}</span>' for line in series]
    return svg + f'<p class="legend">{"".join(keys)}</p>'


def _style(line: Series) -> str:
    return f"c{line.colour % COLOURS}" + " dashed" * line.dashed


def bars(counts: Sequence[tuple[str, int | Decimal]]) -> str:
    most = max((float(count) for _, count in counts), default=0) or 1
    rows = "".join(
        f'<tr><th scope="row">{escape(name)}</th><td class="number">{Decimal(count):,f}</td>'
        f'<td class="track"><div style="width:{100 * float(count) / most:.1f}%"></div></td></tr>'
        for name, count in counts
    )
    return f'<table class="bars">{rows}</table>'
