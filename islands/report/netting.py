"""The cards that show what setting off does: to the money, to the payments, and to a small network."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from islands.report.charts import bars
from islands.report.markup import card, text

MOST_DRAWN, MOST_CURRENCIES = 24, 6  # entities, and currencies
WIDTH, HEIGHT, RADIUS, DOT = 520, 380, 150, 5
LONGEST_NAME = 14
THINNEST, THICKEST, BEND, TIP = 0.8, 5.0, 0.12, 9


def netting_cards(result: Any) -> Iterator[str]:
    counts = [("before", result.debt_count), ("after", result.payment_count), ("lower bound", result.lower_bound)]
    yield card("Payments", "Before, each debtor pays each of its creditors once.", bars(counts))
    totals = result.totals[:MOST_CURRENCIES]
    for currency, owed, paid, set_off in totals:
        note = "No plan moves less cash." if result.scheme == "set-off" else "The cash is not minimised."
        amounts = [("owed before", owed), ("set off", set_off), ("still to pay", paid)]
        yield card(f"Money in {currency}" if currency else "Money", note, bars(amounts))
    debts, plan = result.debts(), result.to_arrow()
    for currency, *_ in totals:
        before, after = (_in_currency(rows, currency) for rows in (debts, plan))
        names = pc.unique(pa.chunked_array([*before["from"].chunks, *before["to"].chunks], pa.string()))
        if 0 < len(names) <= MOST_DRAWN:
            largest, where = pc.max(before["amount"]).as_py(), f" in {currency}" if currency else ""
            for title, rows in ((f"Debts{where}", before), (f"Payments left{where}", after)):
                drawing = _network(sorted(names.to_pylist()), rows, largest, title)
                yield card(title, "A larger amount has a thicker arrow.", drawing)


def _in_currency(rows: pa.Table, currency: str | None) -> pa.Table:
    return rows.filter(pc.equal(rows["currency"].fill_null(""), currency or ""))


def _network(names: Sequence[str], rows: pa.Table, largest: Decimal, description: str) -> str:
    """On a circle. Points are complex numbers."""
    middle, marks = complex(WIDTH, HEIGHT) / 2, []
    outward = {name: 1j ** (4 * at / len(names) - 1) for at, name in enumerate(names)}
    for row in rows.to_pylist():
        start, end = (middle + RADIUS * outward[row[side]] for side in ("from", "to"))
        width = THINNEST + (THICKEST - THINNEST) * math.sqrt(row["amount"] / largest)
        marks.append(_arrow(start, end, width, f"{row['from']} to {row['to']}: {row['amount']:,f}"))
    for name, direction in outward.items():
        dot, label = middle + RADIUS * direction, middle + (RADIUS + 3 * DOT) * direction
        anchor = "middle" if abs(direction.real) < 0.1 else "start" if direction.real > 0 else "end"
        short = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        marks.append(
            f'<circle cx="{dot.real:.1f}" cy="{dot.imag:.1f}" r="{DOT}"><title>{text(name)}</title></circle>'
            f'<text x="{label.real:.1f}" y="{label.imag:.1f}" dy="4" text-anchor="{anchor}">{text(short)}</text>'
        )
    return f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{text(description)}">{"".join(marks)}</svg>'


def _arrow(start: complex, end: complex, width: float, title: str) -> str:
    """Bent, so that debts both ways do not hide each other."""
    control = (start + end) / 2 + BEND * 1j * (end - start)
    heading = (end - control) / abs(end - control)
    tip = end - (DOT + 1) * heading
    base, wing = tip - (TIP + width) * heading, (TIP + 2 * width) / 3 * 1j * heading
    a, b, c, *head = (
        f"{point.real:.1f} {point.imag:.1f}" for point in (start, control, base, tip, base + wing, base - wing)
    )
    return (
        f'<g class="arrow c0"><title>{text(title)}</title><path d="M{a}Q{b} {c}" fill="none" '
        f'stroke-width="{width:.1f}"/>'
        f'<path d="M{"L".join(head)}Z" stroke="none"/></g>'
    )
