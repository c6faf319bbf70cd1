"""PokerNow's ledger: a row for each time that a player sat down."""

import pyarrow as pa

from islands.ledger.amounts import read_amounts
from islands.ledger.entries import Entries, owed
from islands.ledger.expense_sums import distinct_names
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.shape import Shape, columns_of, has_headings
from islands.tables.names import check_names, clean, number_names
from islands.tables.table import Table


def read(table: Table, settings: ReadSettings) -> Entries:
    nickname, player, net = columns_of(
        table, player_nickname="the name", player_id="tells players apart", net="the amount"
    )
    table, amounts, currencies = read_amounts(table, [nickname, player], net, settings)
    check_names(table, player)
    players = table.texts(player)
    # Of a player's nicknames the first in sorted order is shown, so that the order of rows does not matter.
    seatings = sorted(zip(players, map(clean, table.texts(nickname)), strict=True), reverse=True)
    name_of = distinct_names(dict(seatings))
    names, entities = number_names(pa.array([name_of[key] for key in players], pa.string()))
    note = "" if amounts.decimals else "amounts may be cents, if the game was played with them: the file does not say"
    return owed(names, entities, amounts, currencies).read_from(table)._replace(note=note)


SHAPE = Shape("pokernow", "winners are owed", has_headings("player nickname", "player id", "net"), read, is_export=True)
