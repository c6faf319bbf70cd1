"""The same names across and down."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries, written
from islands.ledger.matrix_direction import row_is_owed
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.ledger.totals import WORDED_TOTAL, is_total, is_worded_total, says_total
from islands.tables.doubts import warn
from islands.tables.names import check_names, clean, number_names, spelt_as
from islands.tables.numbers import Numbers, looks_numeric, read_numbers
from islands.tables.table import Column, Preview, Table, heading, quoted


def fits(preview: Preview, settings: ReadSettings) -> bool:
    """Most names down must also stand across. `read` says which do not."""
    across = {clean(cell).casefold() for cell in preview.header[1:]} - {""}
    down = [clean(row[0]).casefold() for row in preview.rows if row and row[0]]
    shared = len(across.intersection(down))
    return len(across) >= 2 and shared >= (1 if settings.format else max(2, len(down) // 2 + 1))


def read(table: Table, settings: ReadSettings) -> Entries:
    listed = {clean(name).casefold() for name in table.texts(0)}
    people = [at for at in range(1, len(table.header)) if _is_entity(table, at, listed)]
    if not people:
        raise InputError(f"{table.origin} has no column for an entity other than a total")
    headed = {clean(table.header[at]).casefold() for at in people}
    others = [name for name in table.distinct(0) if clean(name).casefold() not in headed]
    total_rows = list(filter(_is_summary, others))
    total_columns = [at for at in table.unused()[1:] if at not in people and _is_summary(table.header[at])]
    summaries, footnotes = table.has(0, total_rows), table.has(0, others) & (table.filled() == 1)
    _check_total_is_no_entity(table.keep(~summaries | says_total(table, 0, WORDED_TOTAL)), people, settings)
    texts = [*(cell for row in table.titles for cell in row if cell), *table.keep(footnotes).texts(0)]
    sums = [table.header[at] for at in total_columns], total_rows
    turned = row_is_owed(table.origin, table.header[0], texts, *(next(iter(labels), "") for labels in sums))
    table = table.keep(~summaries & ~footnotes)
    table.uses.update(dict.fromkeys(total_columns, "a total") | {0: "is owed" if turned else "owes"})
    table.uses.update(dict.fromkeys(people, "what it owes" if turned else "what it is owed"))
    check_names(table, 0)
    down = [clean(name) for name in table.texts(0)]
    across = [clean(table.header[at]) for at in people]
    across = across if len({name.casefold() for name in across}) < len(across) else spelt_as(across, down)
    _check_names(table, across, down, strict=not settings.format)
    table = _without_diagonal(table, dict(zip(people, across, strict=True)), down)
    amounts = read_numbers(table, people, settings.decimal_mark, blank_is_zero=True)
    _check_not_netted(table, across, down, amounts)
    names, places = number_names(pa.array([*across, *down], pa.string()))
    columns, rows = np.repeat(places[: len(across)], len(down)), np.tile(places[len(across) :], len(across))
    debtors, creditors = (columns, rows) if turned else (rows, columns)
    entries = written(names, debtors, creditors, amounts, read_currencies(table, None, amounts))
    return entries._replace(note="column owes row" if turned else "row owes column").read_from(table)


def _without_diagonal(table: Table, across: dict[int, str], down: list[str]) -> Table:
    """It often holds a cross, and means nothing."""
    for at, name in across.items():
        own = np.array([other == name for other in down], np.bool_)
        table.warn(
            own & table.matching(at, "[1-9]"), lambda row: f"{quoted(down[row])} owes itself here, which was left out."
        )
        table = table.with_cells(at, pc.if_else(own, "", table.columns[at].cells))
    return table


def _is_summary(title: str) -> bool:
    return is_worded_total(title) or bool(re.fullmatch(r"(net|balance|saldo|check)( \w+)*", heading(title)))


def _check_not_netted(table: Table, across: list[str], down: list[str], amounts: Numbers) -> None:
    """A grid of net positions has each debt twice."""
    both = sorted(set(across) & set(down))
    grid = amounts.units.reshape(len(across), -1).T[
        np.ix_([down.index(n) for n in both], [across.index(n) for n in both])
    ]
    filled = (grid != 0) | (grid.T != 0)
    opposed = filled & (100 * np.abs(grid + grid.T) <= np.abs(grid))
    if opposed.any() and 2 * opposed.sum() >= filled.sum():
        first, second = (quoted(both[at]) for at in np.argwhere(opposed)[0])
        raise InputError(
            f"{table.origin} has the debt between {first} and {second} on both sides of its diagonal, with opposite "
            "signs, like most others, so each would count twice: keep only the cells in which the row owes the column"
        )
    if filled.any() and (grid == grid.T).all():
        first, second = (quoted(both[at]) for at in np.argwhere(filled)[0])
        warn(f"{table.origin}: {first} and {second} owe each other the same, like all pairs, so all of it cancels.")


def _is_entity(table: Table, column: int, listed: set[str]) -> bool:
    """Totals and remarks are not."""
    title = table.header[column]
    named = clean(title).casefold() in listed
    if _is_summary(title) and not (named and not is_total(title) and not _adds_up(table, column)):
        return False
    return named or any(map(looks_numeric, table.distinct(column)))


def _check_total_is_no_entity(table: Table, people: list[int], settings: ReadSettings) -> None:
    """A row of totals must add up, or it might be an entity that has that name."""
    entities = [table.header[at] for at in people]
    totals = says_total(table, 0, WORDED_TOTAL) & ~table.has(0, entities)
    if totals.any():
        cells = replace(table, columns=[_digits_only(column) for column in table.columns])
        units = read_numbers(cells, people, settings.decimal_mark, blank_is_zero=True).units.reshape(len(people), -1)
        if (units[:, ~totals].sum(axis=1) != units[:, totals.argmax()]).any():
            raise table.refusal(totals.argmax(), "these are not the columns' totals: correct, remove or rename the row")


def _adds_up(table: Table, column: int) -> bool:
    """Whether a column holds the sums of those before it."""
    cells = replace(table, columns=[_digits_only(each) for each in table.columns])
    try:
        units = read_numbers(cells, range(1, column + 1), blank_is_zero=True).units.reshape(column, -1)
    except InputError:
        return False
    return bool((units[:-1].sum(axis=0) == units[-1]).all())


def _digits_only(column: Column) -> Column:
    return Column(pc.if_else(pc.match_substring_regex(column.cells, "[0-9]"), column.cells, ""), column.typed)


def _check_names(table: Table, across: list[str], down: list[str], strict: bool) -> None:
    for names, side in ((across, "across"), (down, "down")):
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(f"{table.origin} has {quoted(twice)} twice {side}: merge or rename them")
    if "" in across:
        raise InputError(f"{table.origin} has a column of amounts without a name: name it, or remove it")
    if strict and (odd := sorted(set(across) ^ set(down))):
        raise InputError(
            f"{table.origin} has {quoted(odd[0])} only {'across' if odd[0] in across else 'down'}: "
            "give the same names on both sides, or confirm them with --format matrix"
        )


SHAPE = Shape("matrix", "", fits, read)
