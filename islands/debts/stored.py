"""Books as the tables of a run directory. These are part of the checkpoint format."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from islands.debts.schemes import as_graph
from islands.engine.task import REMARK
from islands.ledger.book import Book
from islands.ledger.invoices import Invoices
from islands.ledger.settings import MAX_DECIMALS
from islands_core.debts.problem import MAX_TOTAL
from islands_core.debts.transfers import Transfers
from islands_core.networks.least_cost import MAX_SUM

WARNINGS = f"{REMARK}warnings"
TRANSFERS = pa.schema([("payer", pa.int32()), ("receiver", pa.int32()), ("amount", pa.int64())])


def to_tables(books: Sequence[Book], previous: Sequence[Transfers] | None) -> dict[str, pa.Table]:
    currencies, decimals = [book.currency for book in books], [book.decimals for book in books]
    tables = {
        "books": pa.table({"currency": pa.array(currencies, pa.string()), "decimals": pa.array(decimals, "int8")})
    }
    for index, book in enumerate(books):
        tables[f"entities-{index}"] = pa.table({"name": book.names, "balance": book.balances})
        tables[f"debts-{index}"] = pa.table(list(book.debts), schema=TRANSFERS)
        if previous is not None:
            tables[f"previous-{index}"] = pa.table(list(previous[index]), schema=TRANSFERS)
    return tables


def from_tables(tables: Mapping[str, pa.Table]) -> tuple[list[Book], list[Transfers] | None]:
    """Raises ValueError, LookupError or TypeError for tables that `to_tables` cannot have made."""
    books, previous = [], []
    for index, row in enumerate(tables["books"].to_pylist()):
        entities = tables[f"entities-{index}"]
        balances = np.array(entities["balance"].cast(pa.int64()).to_numpy(), np.int64)
        values = balances.tolist()
        if sum(values) or sum(map(abs, values)) > MAX_TOTAL or not 0 <= row["decimals"] <= MAX_DECIMALS:
            raise ValueError("its balances do not sum to zero, or are beyond the limits")
        debts = _transfers(tables[f"debts-{index}"], len(balances))
        books.append(Book(row["currency"], row["decimals"], entities["name"].combine_chunks(), balances, debts))
        if "previous-0" in tables:
            previous.append(_transfers(tables[f"previous-{index}"], len(balances)))
    return books, previous or None


def warnings_table(warnings: Sequence[str]) -> dict[str, pa.Table]:
    # A file's name may be any bytes.
    texts = [warning.encode(errors="backslashreplace").decode() for warning in warnings]
    return {WARNINGS: pa.table({"text": texts})} if warnings else {}


def warnings_of(tables: Mapping[str, pa.Table]) -> list[str]:
    return tables[WARNINGS]["text"].to_pylist() if WARNINGS in tables else []


def _transfers(table: pa.Table, entities: int) -> Transfers:
    transfers = Transfers(*(column.to_numpy() for column in table.cast(TRANSFERS).columns))
    if not all(((parties >= 0) & (parties < entities)).all() for parties in transfers[:2]):
        raise ValueError("it names an entity that does not exist")
    return transfers


def invoice_tables(invoices: Sequence[Invoices]) -> dict[str, pa.Table]:
    tables = {}
    for index, (places, ids, debts) in enumerate(invoices):
        listed = pa.table(list(debts), schema=TRANSFERS)
        tables[f"invoices-{index}"] = listed.append_column("place", pa.array(places)).append_column("id", ids)
    return tables


def invoices_from(tables: Mapping[str, pa.Table], books: Sequence[Book]) -> list[Invoices]:
    invoices = []
    for index, book in enumerate(books):
        table = tables[f"invoices-{index}"]
        debts = _transfers(table.select(TRANSFERS.names), len(book.balances))
        summed = debts.take(debts.payers != debts.receivers).summed()
        if (
            sum(map(abs, debts.amounts.tolist())) > MAX_SUM
            or not all(map(np.array_equal, summed, book.debts))
            or (as_graph(book, summed).supplies(summed.amounts) != -book.balances).any()
        ):
            raise ValueError("its invoices do not add up to its debts and balances, or are beyond the limits")
        invoices.append(Invoices(table["place"].to_numpy(), table["id"].combine_chunks(), debts))
    return invoices
