"""Who paid, and for whom: a list of names, or a column for each person."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from islands.errors import InputError
from islands.ledger import share_columns
from islands.ledger.amounts import Amounts, read_expenses
from islands.ledger.columns import AMOUNT, amount_column, column, spare
from islands.ledger.entries import Entries
from islands.ledger.expense_sums import ExpenseSums
from islands.ledger.name_lists import Weights, read_joint_payers, read_lists
from islands.ledger.settings import ReadSettings
from islands.ledger.shapes.results import net_effects
from islands.ledger.shapes.shape import Shape
from islands.ledger.suspects import JOINT, check_no_dittos
from islands.ledger.unused import check_remarks_on_shares
from islands.tables.doubts import first_names, warn
from islands.tables.names import check_names, clean, spelt_as
from islands.tables.table import Preview, Table, find_column, heading, quoted

PAYER = (
    "paid by",
    "who paid",
    "payer name",
    "bought by",
    "spent by",
    "bezahlt von",
    "wer hat bezahlt",
    "purchased by",
    "fronted by",
    "covered by",
    "qui a payé",
    "quién pagó",
    "pagato da",
    "gezahlt von",
    "payé par",
    "pagado por",
    "betaald door",
)
WITH_PAYER = ("split with", "shared with")  # the payer shares too, though not listed
SHARERS = (
    *("paid for", "split between", "split among", "split amongst", "shared by", "shared between", "shared among"),
    *(
        *WITH_PAYER,
        "participants",
        "for whom",
        "for who",
        "who for",
        "who shares",
        "involved",
        "participantes",
        "partecipanti",
        "teilnehmer",
        "pour qui",
        "para",
        "voor wie",
        "für",
        "für wen",
        "pour",
        "for",
    ),
)
UNEQUAL = (
    "split amounts",
    "shares",
    "weights",
    "split",
    "ratio",
    "split type",
    "split method",
    "how split",
    "split ratio",
)
EQUAL = re.compile(r"(split )?(equal(ly)?|even(ly)?)( split)?|all|everyone|yes|y|50 50|")
PAID_TO = ("paid to", "to", "payee", "recipient", "receiver")


def _payer(header: Sequence[str], settings: ReadSettings) -> int | None:
    """A bare "payer" beside a payee is a payment, not an expense."""
    bare = settings.format or find_column(header, PAID_TO) is None
    buyer = ("buyer",) if find_column(header, SHARERS[:-1]) is not None else ()
    return column(header, None, (*PAYER, *buyer, "payer") if bare else PAYER)


def _amount(header: Sequence[str], settings: ReadSettings) -> int | None:
    found = amount_column(header, settings)
    return amount_column(header, settings, ("amount paid", "spent", *AMOUNT)) if found is None else found


def fits(preview: Preview, settings: ReadSettings) -> bool:
    return _payer(preview.header, settings) is not None and _amount(preview.header, settings) is not None


def read(table: Table, settings: ReadSettings) -> Entries:
    payer, amount = _payer(table.header, settings), _amount(table.header, settings)
    assert payer is not None and amount is not None
    table.uses[payer] = "has paid"
    amounts = read_expenses(table, [payer], amount, settings)
    table = amounts.table
    payers = read_payers(table, payer)
    people, listed = share_columns.person_columns(table, set(payers)), spare(table, SHARERS)
    named = {*payers, *([] if listed is None else JOINT.split(",".join(table.distinct(listed))))}
    if people and (listed is None or any(share_columns.person_of(table.header[person]) in named for person in people)):
        if listed is not None:
            table.uses[listed] = "gives way to the columns of shares"
        people = share_columns.without_helpers(table, people, set(payers), amounts.values, settings)
        share_columns.check_neighbours(table, people)
        return by_named_columns(amounts, payers, people, share_columns.names_of(table, people, set(payers)), settings)
    _check_equal(table)
    return _among_payers(amounts, payers) if listed is None else _by_lists(amounts, payers, listed)


def read_payers(table: Table, column: int) -> list[str]:
    check_names(table, column)
    check_no_dittos(table, [column])
    return [clean(name) for name in table.texts(column)]


def share_out(amounts: Amounts, payers: Iterable[Weights], sharers: Iterable[Weights], note: str) -> Entries:
    """Each row's amount is owed to its payers, and by its sharers, in the proportions of their weights."""
    table, values, currencies = amounts
    sums, signs = ExpenseSums(values.decimals, currencies.names), np.sign(values.units)
    rows = zip(currencies.of.tolist(), values.units.tolist(), values.places.tolist(), payers, sharers, strict=False)
    for row, (currency, amount, places, paying, sharing) in enumerate(rows):
        if amount and not sharing:
            raise table.refusal(row, "nobody shares this expense: say who does, or remove the row")
        whole = sum(weight for _, weight in paying)
        for name, weight in paying:
            sums.add(currency, name, amount if weight == whole else Fraction(amount * weight, whole), places, sharing)
        if len(sharing) == len(paying) == 1 and sharing[0][0] != paying[0][0]:
            signs[row] = 0  # as a repayment is
    return sums.entries(note).read_from(table, signs)


def _joint(amounts: Amounts, payers: list[str], people: Iterable[str]) -> list[Weights]:
    money = [Fraction(units, 10**amounts.values.decimals) for units in amounts.values.units.tolist()]
    return read_joint_payers(amounts.table, payers, set(people), money)


def _check_equal(table: Table) -> None:
    while (column := spare(table, UNEQUAL)) is not None:
        table.uses[column] = "says that shares are equal"
        if unequal := [text for text in table.distinct(column) if not EQUAL.fullmatch(heading(text))]:
            raise table.refusal(
                table.has(column, unequal).argmax(),
                f"{quoted(unequal[0])} in column {table.title(column)} may change the shares: list who shares under "
                "'for', or give each person a column of shares, and remove this one",
            )


def _by_lists(amounts: Amounts, payers: list[str], listed: int) -> Entries:
    table = amounts.table
    table.uses[listed] = "who shares, equally"
    check_no_dittos(table, [listed])
    single = {payer for payer in payers if not JOINT.search(payer)}
    pieces = {clean(piece) for text in table.distinct(listed) for piece in re.split("[,;|\x1f]", text)}
    # A couple is one party if it is also an item of a list, and its members never stand alone.
    couples = {payer for payer in set(payers) - single if not (single | pieces) & set(JOINT.split(payer))}
    couples |= {
        text
        for text in table.distinct(listed)
        if "," in text and text in payers and not single & set(JOINT.split(text))
    }
    unlisted = np.array([payer in couples and payer not in pieces for payer in payers] if couples else [], np.bool_)
    table.warn(unlisted, lambda row: f"{quoted(payers[row])} was read as one party. If several paid, give each a row.")
    paying = _joint(amounts, payers, single | couples | (pieces - set(payers)))
    lists = read_lists(table, listed, {name for weights in paying for name, _ in weights})
    if heading(table.header[listed]) in WITH_PAYER and not any(
        payer in names
        for payer, names in zip(payers, lists, strict=True)
        if len(names) < max(map(len, lists)) or len(set(map(len, lists))) == 1
    ):
        warn(
            f"{table.origin}: column {table.title(listed)} leaves out who paid, who was taken to share too. If not, "
            "head it 'for'."
        )
        lists = [names if payer in names else [payer, *names] for payer, names in zip(payers, lists, strict=True)]
    everyone = len({name for names in lists for name in names})
    check_remarks_on_shares(table, np.array([len(names) == everyone > 1 for names in lists], np.bool_))
    return share_out(
        amounts, paying, ([(name, 1) for name in names] for names in lists), f"equal shares by {table.title(listed)}"
    )


def _among_payers(amounts: Amounts, payers: list[str]) -> Entries:
    table = amounts.table
    paying = _joint(amounts, payers, (payer for payer in payers if not JOINT.search(payer)))
    everyone = sorted({name for weights in paying for name, _ in weights})
    for at in table.unused():
        if heading(table.header[at]) in PAID_TO and set(table.distinct(at)) & set(everyone):
            raise InputError(
                f"{table.origin} may list expenses or repayments: if {table.title(at)} says who was paid back, "
                "give --format repayments, and otherwise add a column 'for' that says who shares"
            )
    if len(table):
        shown = quoted(", ".join(everyone))
        warn(
            f"{table.origin} does not say who shares, so all who paid do, equally: {shown}. If not, add a column 'for'."
        )
    return share_out(amounts, paying, [[(name, 1) for name in everyone]] * len(payers), "equal shares")


def by_named_columns(
    amounts: Amounts, payers: list[str], people: list[int], names: list[str], settings: ReadSettings
) -> Entries:
    table = amounts.table
    if len({name.casefold() for name in names}) == len(names):
        names = spelt_as(names, payers)
        payers = spelt_as(payers, names)
    table.uses.update({person: f"the share of {quoted(name)}" for person, name in zip(people, names, strict=True)})
    numbers, cells = share_columns.read_cells(table, people, settings)
    listed = first_names(names)
    if (cells < 0).any() and (np.abs(cells.sum(axis=1)) * 100 <= len(people) * 10**numbers.decimals).all():
        return net_effects(table, names, numbers, amounts.currencies)._replace(
            note=f"what {listed} paid less their shares"
        )
    share_columns.check_sums(table, people, numbers, cells, amounts.values)
    paying = _joint(amounts, payers, names)
    strangers = np.array([any(name not in names for name, _ in weights) for weights in paying], np.bool_)
    table.warn(
        strangers, lambda row: f"{quoted(payers[row])} has paid, but has no column of shares, and so shares nothing."
    )
    for person, name in zip(people, names, strict=True):
        if name not in payers and len(people) > 1 and person - 1 not in people and person + 1 not in people:
            warn(f"{table.origin}: column {table.title(person)} stands apart and never pays, but was read as a person.")
    return share_out(
        amounts, paying, share_columns.as_weights(table, names, cells, amounts.values), f"shares for {listed}"
    )


SHAPE = Shape("expenses", "the payer is owed", fits, read)
