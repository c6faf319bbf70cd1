"""Abrechnung's CSV. A cell is what an account paid less its share, in the group's currency, which is not named."""

from dataclasses import replace

import numpy as np

from islands.errors import InputError
from islands.ledger.entries import Currencies, Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.results import net_effects
from islands.ledger.shapes.shape import Shape, has_headings
from islands.ledger.summary_rows import without_summaries
from islands.tables.names import clean
from islands.tables.numbers import read_numbers
from islands.tables.table import Table, heading, quoted


def read(table: Table, settings: ReadSettings) -> Entries:
    people = range([heading(title) for title in table.header].index("value") + 1, len(table.header))
    names = [clean(table.header[person]) for person in people]
    if len(set(names)) < max(1, len(names)):
        raise InputError(f"{table.origin} needs a different name over each account's column: rename one")
    table.uses.update({person: f"what {quoted(name)} gains" for person, name in zip(people, names, strict=True)})
    table = replace(table, by_program=True)
    numbers = read_numbers(table, people, settings.decimal_mark, blank_is_zero=True)
    if not table.matching(0, r"\d").all():  # a row that was added, since every transaction has its number
        table, numbers = without_summaries(table, people, numbers)
    return net_effects(table, names, numbers, Currencies([""], np.zeros(len(table), np.int32)))


FITS = has_headings("id", "payer", "currency conversion rate", "value")
SHAPE = Shape("abrechnung", "a cell is what an account paid less its share", FITS, read, is_export=True)
