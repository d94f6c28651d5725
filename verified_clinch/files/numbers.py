"""Numbers as people type them into tables: grouped, with a decimal comma, or with a currency."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.money import MAX_DIGITS, parse_money

MARKS = {"point": ".", "comma": ","}

_SIGNS = "".join(chr(c) for c in range(0x20C1) if unicodedata.category(chr(c)) == "Sc")
_CODES = "USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|BRL|MXN|KRW|ZAR|kr\\.?|zł|Kč"
_CURRENCY = rf"(?:US|[ACR])?[{_SIGNS}]|{_CODES}"
_CELL = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>-?)(?P<digits>[\d.,][\d.,' ]*+)"
    rf"(?P<exponent>[eE][+-]?\d++)? ?(?P<after>{_CURRENCY})?",
    re.ASCII,
)
_LOOKALIKES = str.maketrans("\u2212\u2019\u00a0\u202f\u2009", "-'   ")
_LOOKALIKES |= {0xFEE0 + ord(c): ord(c) for c in "0123456789.,+-"}  # the full-width forms
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{3}\1|\d{2},)*\d{3}")


class Stored(str):
    """A number that a workbook stores as a number, and that therefore has just one reading."""


def _parts(text: str) -> re.Match[str] | None:
    if isinstance(text, Stored) or len(text) > MAX_DIGITS:
        return None
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    return _CELL.fullmatch(text.translate(_LOOKALIKES))


def _mark_in(digits: str) -> str | None:
    """The decimal mark that these digits prove, if any."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


class NumberReader:
    """Reads one table's numbers. `1,000` takes its meaning from the others, or from `decimal`."""

    def __init__(self, cells: Iterable[str], decimal: str | None, comma_separated: bool) -> None:
        if decimal is not None and decimal not in MARKS:
            raise InputError(f"--decimal must be point or comma, not {quoted(decimal)}")
        self._stated = MARKS.get(decimal or "")
        proven = {_mark_in(parts["digits"].strip()) for parts in map(_parts, cells) if parts} - {
            None
        }
        self._inferred = next(iter(proven)) if len(proven) == 1 else None
        self._plain_points = comma_separated and not proven
        self._currency: str | None = None

    def __call__(self, text: str) -> Fraction:
        if not (parts := _parts(text)):
            return parse_money(text.replace("\u2212", "-"))
        if currency := parts["before"] or parts["after"]:
            self._currency = self._currency or currency
            if currency != self._currency:
                raise InputError(f"the table mixes the currencies {self._currency} and {currency}")
        digits = parts["digits"].strip()
        mark = self._stated or _mark_in(digits) or self._inferred
        if (
            not mark
            and _EITHER_WAY.fullmatch(digits)
            and not (self._plain_points and "." in digits)
        ):
            raise InputError(
                f"{quoted(text)} is ambiguous: {digits[-4]!r} could be the decimal mark or a "
                "thousands separator; settle it with --decimal point or --decimal comma"
            )
        whole, _, part = digits.partition(mark or ".")
        if (
            not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole))
            or not (part or whole).strip(".,' ")
            or re.search(r"\D", part)
        ):
            hint = f" with the decimal mark {mark!r} (see --decimal)" if self._stated else ""
            raise InputError(f"{quoted(text)} is not a number{hint}")
        plain = re.sub(r"\D", "", whole) + (f".{part}" if part else "")
        return parse_money(f"{parts['sign']}{parts['inner']}{plain}{parts['exponent'] or ''}")
