"""IBANs and BICs. A wrong one raises ValueError, with the cause."""

from islands.tables.table import quoted


def checked_iban(text: str) -> str:
    """Without its spaces. It may be empty."""
    compact = "".join(text.replace("-", " ").split()).upper().removeprefix("IBAN").removeprefix(":")
    if not text:
        return ""
    from schwifty import IBAN, exceptions

    causes = {
        exceptions.InvalidCountryCode: "it does not begin with a country that has IBANs",
        exceptions.InvalidLength: "it has the wrong length for its country",
        exceptions.InvalidChecksumDigits: "its check digits do not fit, so a character is mistyped",
    }
    try:
        if not (compact.isascii() and compact.isalnum()):
            raise exceptions.InvalidStructure
        return str(IBAN(compact))
    except exceptions.SchwiftyException as error:
        cause = causes.get(type(error), "its letters and digits are not in their places")
        raise ValueError(f"the IBAN {quoted(text)} is wrong: {cause}") from None


def checked_bic(text: str) -> str:
    if not (compact := "".join(text.split()).upper()):
        return ""
    from schwifty import BIC, exceptions

    try:
        if not (compact.isascii() and compact.isalnum()):
            raise exceptions.InvalidStructure
        return str(BIC(compact))
    except exceptions.SchwiftyException:
        raise ValueError(
            f"the BIC {quoted(text)} is wrong: it has 8 or 11 characters, with a country after four"
        ) from None


def in_sepa(iban: str) -> bool:
    from schwifty import IBAN

    return IBAN(iban, allow_invalid=True).in_sepa_zone
