"""Turn the bytes of a text file into UTF-8."""

import codecs
import re

from islands.errors import InputError
from islands.tables.doubts import warn

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has an accent here and there. Longer runs are another script, and the second pattern is UTF-8.
NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc3-\xc5][\x80-\x9f\xa1-\xbf]|[\x81\x8d\x8f\x90\x9d]")
# With only these, Windows-1252 needs no warning. Other code pages that pass for it soon show other bytes.
ORDINARY = bytes(range(128)) + "äöüÄÖÜßáéíóúÁÉÍÓÚàèÀÈâêîôãçÇñÑëåÅ€£°º–—‘’“”„…\xa0".encode("cp1252")
ADVICE = "save it as UTF-8, or name its encoding, as in --encoding cp1251"


def to_utf8(data: bytes, origin: str, encoding: str | None) -> bytes:
    """A byte-order mark outranks `encoding`."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), encoding) or _unmarked(data, origin)
    try:
        data = data if encoding == "ascii" and data.isascii() else data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}: try utf-8, cp1252, cp1251 or shift_jis") from None
    except UnicodeError as error:
        line = _line(data, getattr(error, "start", 0))
        raise InputError(f"{origin}, line {line}: this is not {encoding}: {ADVICE}") from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if b"\x00" in data:
        raise InputError(f"{origin} is not text, nor a workbook, Parquet or Arrow file")
    return data


def _unmarked(data: bytes, origin: str) -> str:
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data[:2000]) // 10):
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "ascii"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if b"\x00" in data:
            return "latin-1"  # so that it is refused as what it is: not text
        if NOT_WESTERN.search(data):
            raise InputError(f"{origin}, line {_line(data, error.start)}: the encoding is unclear: {ADVICE}") from None
        if data.translate(None, ORDINARY):
            warn(f"{origin} is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.")
        return "cp1252"
    return "utf-8"


def _line(data: bytes, position: int) -> int:
    return data.count(b"\n", 0, position) + 1
