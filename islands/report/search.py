"""The cards that show how the search of one part went."""

from collections.abc import Callable, Iterator, Sequence

from islands.engine.history import History
from islands.report.charts import COLOURS, Series, bars, line_chart
from islands.report.markup import card, table
from islands_core.problem import Cost

MOST_ROUTES = 16
# The first generations usually gain far more than all the others, and would flatten the islands' lines.
OPENING_SHARE = 0.05


def search_cards(history: History, unit: str, label: Callable[[Cost], str]) -> Iterator[str]:
    if not history.samples:
        return
    last = max(history.samples[-1].generation, *(at for at, _ in history.costs[-1:] + history.bounds[-1:]), 0)
    lines = [
        Series(name, [*steps, (last, steps[-1][1])], colour, dashed=bool(colour))
        for colour, (name, steps) in enumerate([("best found", history.costs), ("lower bound", history.bounds)])
        if steps
    ]
    title = unit.capitalize() + " and bound" * bool(history.bounds)
    note = "The optimum lies between the two lines." if history.bounds else "No lower bound is known."
    yield card(title, note, line_chart(lines, label, title, steps=True))

    later = [sample for sample in history.samples if sample.generation >= OPENING_SHARE * last]
    shown = later if len(later) > 1 else history.samples
    if len(shown[0].best) > 1:
        best = _island_lines([(sample.generation, sample.best) for sample in shown])
        note = f"Each island's best, from generation {shown[0].generation:,} on."
        yield card("Islands", note, line_chart(best, label, note, steps=True))

    if any(any(sample.diversity) for sample in history.samples):
        diversity = _island_lines([(sample.generation, sample.diversity) for sample in history.samples])
        note = "How far an island's members are from its best."
        yield card("Diversity", note, line_chart(diversity, lambda share: f"{100 * share:.3g}%", note))

    if history.operators:
        counts = sorted(history.operators.items(), key=lambda item: -item[1])
        yield card("Operators", "Improvements that each brought, over all islands.", bars(counts))
    if history.routes:
        yield _migration_card(history)


def _island_lines(samples: Sequence[tuple[int, Sequence[float]]]) -> list[Series]:
    """A line for each island, or the range of them all where the lines could not be told apart."""
    if (count := len(samples[0][1])) > COLOURS:
        ranks = {f"lowest of {count:,} islands": 0, "median": count // 2, "highest": count - 1}
        return [
            Series(name, [(generation, sorted(values)[rank]) for generation, values in samples], colour)
            for colour, (name, rank) in enumerate(ranks.items())
        ]
    return [
        Series(f"island {island + 1}", [(generation, values[island]) for generation, values in samples], island)
        for island in range(len(samples[0][1]))
    ]


def _migration_card(history: History) -> str:
    routes = sorted(history.routes.items(), key=lambda item: (-item[1].improved, -item[1].accepted, item[0]))
    rows: list[tuple[object, ...]] = [
        (f"{source + 1} → {target + 1}", *route) for (source, target), route in routes[:MOST_ROUTES]
    ]
    rows.insert(0, ("all", *map(sum, zip(*history.routes.values(), strict=True))))
    note = "A migrant sets a record if it beats its new island's best."
    if len(routes) > MOST_ROUTES:
        note += f" These are the {MOST_ROUTES} most useful of {len(routes):,} routes."
    cells = [(name, *(f"{count:,}" for count in counts)) for name, *counts in rows]
    return card("Migration", note, table(["route", "sent", "let in", "set a record"], cells, numbers=(1, 2, 3)))
