"""Cospend's export of a project, which is several tables, and its statistics."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from islands.ledger.apps.bills import read_bills
from islands.ledger.entries import Entries
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes import balances
from islands.ledger.shapes.shape import Shape, columns_of, has_headings
from islands.tables.names import clean
from islands.tables.numbers import read_numbers
from islands.tables.table import Preview, Table, heading

BILLS = has_headings("payer name", "amount", "payer weight", "owers", "timestamp")
STATISTICS = ["member name", "paid", "spent", "balance"]


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return BILLS(preview, settings) or (
        _is_statistics(preview.headings) and not settings.amount_column and not settings.name_column
    )


def _is_statistics(headings: Sequence[str]) -> bool:
    """Its header is translated."""
    if len(headings) != len(STATISTICS) or not re.search(
        "memb(er|re|ro) name|membre|membro|mitglied|miembro", headings[0]
    ):
        return False
    return headings[1] in balances.PAID and headings[3] in (*balances.BALANCE, "bilanz", "kontostand")


def read(table: Table, settings: ReadSettings) -> Entries:
    return read_all(table, (), settings)


def read_all(table: Table, others: Sequence[Table], settings: ReadSettings) -> Entries:
    headings = [heading(title) for title in table.header]
    if _is_statistics(headings):  # floats that were never rounded
        entries = balances.read(replace(table, header=STATISTICS, by_program=True), settings)
        return entries._replace(places=np.minimum(entries.places, 2))
    if "deleted" in headings:
        (deleted,) = columns_of(table, deleted="says which bills count")
        table = table.keep(~table.has(deleted, ["1"]))
    members: dict[str, Fraction] = {}
    for other in others:
        if {"name", "weight"} <= set(map(heading, other.header)):
            names, column = columns_of(other, name="a member", weight="their weight")
            weights = read_numbers(replace(other, by_program=True), [column])
            members |= {
                clean(name): Fraction(units, 10**weights.decimals)
                for name, units in zip(other.texts(names), weights.units.tolist(), strict=True)
            }
    return read_bills(table, settings, ",", members)


SHAPE = Shape("cospend", "the payer is owed", fits, read, is_export=True, read_all=read_all)
