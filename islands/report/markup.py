"""The page's building blocks. Each escapes the text it is given; only a `body` is taken as HTML."""

import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from html import escape

LONGEST_TEXT = 200
JOINERS = "\u200c\u200d"  # invisible, but part of ordinary spelling in several scripts


def text(value: object) -> str:
    """A value as text of bounded length. Control characters are spelled out, so none can reorder a row."""
    plain = "" if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value)
    if len(plain) > LONGEST_TEXT:
        plain = plain[:LONGEST_TEXT] + "…"
    return escape("".join(ascii(letter)[1:-1] if _is_control(letter) else letter for letter in plain))


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Cf", "Cs") and letter not in JOINERS


def table(header: Sequence[str], rows: Iterable[Sequence[object]], numbers: Collection[int] = ()) -> str:
    """`numbers` are the columns to align right."""

    def line(tag: str, cells: Sequence[object]) -> str:
        styles = [' class="number"' * (column in numbers) for column in range(len(cells))]
        return "".join(f"<{tag}{style}>{text(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f'<div class="scroll"><table><thead><tr>{line("th", header)}</tr></thead><tbody>{body}</tbody></table></div>'


def card(title: str, note: str, body: str, wide: bool = False) -> str:
    return (
        f'<section class="card{" wide" * wide}"><h3>{text(title)}</h3><p class="note">{text(note)}</p>{body}</section>'
    )


def grid(cards: Iterable[str]) -> str:
    return f'<div class="cards">{"".join(cards)}</div>'


def figures(values: Iterable[tuple[str, object]]) -> str:
    items = "".join(f"<div><dt>{text(name)}</dt><dd>{text(value)}</dd></div>" for name, value in values)
    return f'<dl class="figures">{items}</dl>'
