"""The same names across and down."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from islands.errors import InputError
from islands.ledger.currencies import read_currencies
from islands.ledger.entries import Entries, written
from islands.ledger.extras import is_total, says_total
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape
from islands.tables.names import check_names, clean, number_names, spelt_as
from islands.tables.numbers import looks_numeric, read_numbers
from islands.tables.table import Column, Preview, Table, quoted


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
    totals = says_total(table, 0)
    _check_total_is_no_entity(table, people, totals, settings)
    table = table.keep(~totals)
    down = [clean(name) for name in table.texts(0)]
    across = [clean(table.header[at]) for at in people]
    across = across if len({name.casefold() for name in across}) < len(across) else spelt_as(across, down)
    notes = (table.filled() == 1) & ~table.blank(0) & ~np.isin(np.array(down, object), np.array(across, object))
    table = table.keep(~notes)
    check_names(table, 0)
    down = [name for name, note in zip(down, notes, strict=True) if not note]
    _check_names(table, across, down, strict=not settings.format)
    names, places = number_names(pa.array([*across, *down], pa.string()))
    creditors, debtors = np.repeat(places[: len(across)], len(down)), np.tile(places[len(across) :], len(across))
    columns = list(table.columns)
    for at, name in zip(people, across, strict=True):  # the diagonal often holds a cross, and means nothing
        own = np.array([other == name for other in down], np.bool_)
        columns[at] = Column(pc.if_else(own, "", columns[at].cells), columns[at].typed)
    table = replace(table, columns=columns)
    amounts = read_numbers(table, people, settings.decimal_mark, blank_is_zero=True)
    return written(names, debtors, creditors, amounts, read_currencies(table, None, amounts))


def _is_entity(table: Table, column: int, listed: set[str]) -> bool:
    """Totals and remarks are not."""
    title, cells = table.header[column], table.columns[column].cells
    named = clean(title).casefold() in listed
    return not is_total(title) and (named or any(map(looks_numeric, pc.unique(cells).to_pylist())))


def _check_total_is_no_entity(table: Table, people: list[int], totals: np.ndarray, settings: ReadSettings) -> None:
    """A row of totals must add up, or it might be an entity that has that name."""
    if totals.any():
        cells = replace(table, columns=[_digits_only(column) for column in table.columns])
        units = read_numbers(cells, people, settings.decimal_mark, blank_is_zero=True).units.reshape(len(people), -1)
        if (units[:, ~totals].sum(axis=1) != units[:, totals.argmax()]).any():
            raise table.refusal(totals.argmax(), "these are not the columns' totals: correct, remove or rename the row")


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


SHAPE = Shape("matrix", "row owes column", fits, read)
