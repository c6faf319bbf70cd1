"""A stored run as one HTML page that needs nothing else: no script, no font, no other file."""

from collections.abc import Iterator
from importlib.resources import files

from islands.engine.history import History
from islands.engine.stored import StoredRun
from islands.report.markup import card, figures, grid, table, text
from islands.report.netting import netting_cards
from islands.report.plan import groups_card, rows_card
from islands.report.search import search_cards

MOST_CHARTED_PARTS = 12
POLICY = "default-src 'none'; style-src 'unsafe-inline'"
ENDINGS = {
    "optimal": "proven optimal",
    "generations": "generation limit",
    "time_limit": "time limit",
    "stalled": "stalled",
}
# Where a run is kept, and the cluster's address, stay out of a page that is made to be passed on.
SHOWN_SETTINGS = ("algorithm", "seed", "islands", "population", "topology", "migrate_every", "migrants")


def render(run: StoredRun) -> str:
    style = files("islands.report").joinpath("style.css").read_text(encoding="utf-8")
    summary = text(run.answer.summary().splitlines()[-1])
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Islands: {summary}</title><style>{style}</style></head>\n"
        f'<body><main><p class="kind">Islands · {text(run.task.kind)}</p><h1>{summary}</h1>\n'
        + "\n".join(_sections(run))
        + "</main></body></html>\n"
    )


def _sections(run: StoredRun) -> Iterator[str]:
    searched = {name: history for name, history in run.histories.items() if history.samples}
    rows, debts = run.answer.to_arrow(), run.task.kind == "debts"
    yield figures(_headline(run, bool(searched), rows.num_rows if debts else None))
    along_debts = getattr(run.answer, "scheme", "free") != "free"
    if along_debts:
        yield grid(netting_cards(run.answer)) + "<h2>The search</h2>" * (len(run.histories) == 1)
    has_groups = debts and rows.num_rows and not along_debts and not getattr(run.answer, "centre", None)
    closing = [groups_card(rows)] if has_groups else []
    if not searched:
        yield '<p class="note">No island has searched, so there is no course to show.</p>'
    elif len(run.histories) == 1:
        closing[:0] = _search_cards(run, *searched.values())
    else:
        for name, history in list(searched.items())[:MOST_CHARTED_PARTS]:
            yield f"<h2>{text(name or 'Unnamed')}</h2>" + grid(_search_cards(run, history))
        if len(searched) > MOST_CHARTED_PARTS:
            yield f'<p class="note">{len(searched) - MOST_CHARTED_PARTS:,} more parts were searched.</p>'
        yield "<h2>All together</h2>"
    yield grid([*closing, rows_card("Plan" if debts else "Result", rows), _settings_card(run)])


def _headline(run: StoredRun, searched: bool, payments: int | None) -> Iterator[tuple[str, object]]:
    task, histories = run.task, run.histories.values()
    if payments is not None:  # paying out a group can split it, and so beat the search's own count
        yield task.unit, task.format_cost(payments)
        yield "lower bound", task.format_cost(getattr(run.answer, "lower_bound", 0))  # with those paid in any case
    elif histories:
        if all(history.costs for history in histories):
            yield task.unit, task.format_cost(sum(history.costs[-1][1] for history in histories))
        if all(history.bounds for history in histories):
            yield "lower bound", task.format_cost(sum(history.bounds[-1][1] for history in histories))
    yield "generations", f"{run.info.generations:,}"
    if searched:
        yield "islands", f"{run.islands:,}"
    yield "state", ENDINGS.get(run.info.stopped_by, "live or interrupted")


def _search_cards(run: StoredRun, history: History) -> Iterator[str]:
    return search_cards(history, run.task.unit, run.task.format_cost)


def _settings_card(run: StoredRun) -> str:
    chosen = {name.replace("_", "-"): getattr(run.settings, name) for name in SHOWN_SETTINGS} | {**run.settings.options}
    row = ["default" if value is None else value for value in chosen.values()]
    return card(
        "Settings", "With the input and the generations, these decide the result.", table([*chosen], [row]), True
    )
