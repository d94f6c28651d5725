"""Numbers as people type them into tables: grouped, with a decimal comma, or with a currency."""

import re
import unicodedata
from fractions import Fraction

from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.money import MAX_DIGITS, parse_money

MARKS = {"point": ".", "comma": ","}

_SIGNS = "".join(chr(c) for c in range(0x20C1) if unicodedata.category(chr(c)) == "Sc")
_CODES = (
    "USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|NZD|INR|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|HRK|RSD|BAM|MKD|"
    "ALL|MDL|UAH|RUB|TRY|BRL|MXN|KRW|ZAR|HKD|SGD|[Ee]uros?|Lek[eë]|KM|TL"
)
_ABBREVIATIONS = "[Kk]r|zł|zl|Kč|Kc|Ft|[Ll]ei|kn|S?[Ff]r|[Dd]in|лв|ден|грн"
# Where its code page lacks a currency's sign, or the space between thousands, Excel writes "?".
_CURRENCY = rf"(?:US ?|[ACR])?[{_SIGNS}]|{_CODES}|(?:{_ABBREVIATIONS})\.?|(?<=[.,]\d\d )\?"
_CELL = re.compile(
    rf"(?P<sign>[+(-]?) *(?P<before>{_CURRENCY})? *(?P<inner>[(-]?) *"
    r"(?P<digits>[\d.,](?:[\d.,' ]|(?<=\d)\?(?=\d{3}))*+)(?P<dash>(?<=[.,])--?)?"
    rf"(?P<exponent>[eE][+-]?\d++)?(?P<trailing>[)-]?) *(?P<after>{_CURRENCY})?(?P<last>\)?)",
    re.ASCII,
)
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY}) *-|- *({_CURRENCY})")
_LOOKALIKES = str.maketrans("\u2212\u2013\u2014\u2019\u00a0\u202f\u2009", "---'   ")
_LOOKALIKES |= {0xFEE0 + ord(c): ord(c) for c in "0123456789.,+-"}  # the full-width forms
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ?])(?:\d{3}\1|\d{2},)*\d{3}")
_PLAIN = re.compile(r"\d{1,30}(?:\.\d\d?)?", re.ASCII)
_WITH_POINTS = re.compile(r".*[$£¥]|USD|GBP|CHF|S?[Ff]r\.?")


class Stored(str):
    """A number that a workbook stores as a number, and that therefore has just one reading."""


def _parts(text: str) -> re.Match[str] | None:
    if isinstance(text, Stored) or len(text) > MAX_DIGITS:
        return None
    text = text.translate(_LOOKALIKES)
    if zero := _ACCOUNTING_ZERO.fullmatch(text):
        text = f"0 {zero[1] or zero[2]}"
    parts = _CELL.fullmatch(text)
    return parts if parts and _signs(parts) in ("", "+", "-", "()") else None


def _signs(parts: re.Match[str]) -> str:
    return "".join(parts.group("sign", "inner", "trailing", "last"))


def is_number(text: str) -> bool:
    return isinstance(text, Stored) or bool(_parts(text) or re.fullmatch(r"\d+/\d+", text))


def _mark_in(digits: str) -> str | None:
    """The decimal mark that these digits prove, if any."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return "." if "'" in digits else None
    return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


class NumberReader:
    """Reads one table's numbers, once it has observed them all.

    `1,000` takes its meaning from `decimal`, or from the other numbers, or else from what a
    spreadsheet that saves this delimiter and this currency would mean by it.
    """

    def __init__(self, decimal: str | None, delimiter: str | None) -> None:
        if decimal is not None and decimal not in MARKS:
            raise InputError(f"--decimal must be point or comma, not {quoted(decimal)}")
        self._stated, self._delimiter = MARKS.get(decimal or ""), delimiter
        self._proven: set[str] = set()
        self._currency: str | None = None
        self._doubts: dict[tuple[str, str, bool], str] = {}  # by column, mark and a last 0
        self._with_tens: set[str] = set()  # the columns that have a plain 10 to 999

    def observe(self, column: str, text: str) -> None:
        if _PLAIN.fullmatch(text) and type(text) is str:  # nearly all that a long table holds
            if "." in text:
                self._proven.add(".")
            elif 2 <= len(text) <= 3:
                self._with_tens.add(column)
        elif parts := _parts(text):
            self._currency = self._currency or parts["before"] or parts["after"]
            if mark := _mark_in(digits := parts["digits"].strip()):
                self._proven.add(mark)
            elif _EITHER_WAY.fullmatch(digits):
                self._doubts.setdefault((column, digits[-4], digits[-1] == "0"), text)

    def note(self) -> str | None:
        """What was taken from custom, where nothing proves it."""
        if self._stated or self._proven or not (mark := self._customary()):
            return None
        for (_, seen, _), text in self._doubts.items():
            if (seen, self._delimiter) != (".", ","):
                role = "the decimal mark" if seen == mark else "a thousands separator"
                return f"{seen!r} in {quoted(text)} is read as {role}; if not, give --decimal"
        return None

    def _customary(self) -> str | None:
        if self._delimiter == ",":
            return "."
        if self._delimiter != ";":
            return None
        if self._currency:
            return "." if _WITH_POINTS.fullmatch(self._currency) else ","
        # A spreadsheet writes 1,125 for a fraction, but 1.200 beside 800 only for thousands.
        likely = (
            not padded if mark == "," else padded and column in self._with_tens
            for column, mark, padded in self._doubts
        )
        return "," if any(likely) else None

    def _mark(self, text: str, digits: str) -> str:
        if mark := self._stated or _mark_in(digits):
            return mark
        if len(self._proven) == 1:
            return next(iter(self._proven))
        if not _EITHER_WAY.fullmatch(digits):
            return "."
        if not self._proven and (mark := self._customary()):
            return mark
        raise InputError(
            f"{quoted(text)} is ambiguous: {digits[-4]!r} could be the decimal mark or a "
            "thousands separator; settle it with --decimal point or --decimal comma"
        )

    def __call__(self, text: str) -> Fraction:
        if self._stated != "," and _PLAIN.fullmatch(text):
            whole, _, part = text.partition(".")
            return Fraction(int(whole + part), 10 ** len(part))
        if not (parts := _parts(text)):
            return parse_money(text.replace("\u2212", "-"))
        for currency in filter(None, parts.group("before", "after")):
            if currency != (self._currency or currency):
                raise InputError(f"the table mixes the currencies {self._currency} and {currency}")
        digits = parts["digits"].strip()
        whole, _, part = digits.partition(mark := self._mark(text, digits))
        if (
            not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole))
            or not (part or whole).strip(".,' ")
            or re.search(r"\D", part)
        ):
            hint = f" with the decimal mark {mark!r} (see --decimal)" if self._stated else ""
            raise InputError(f"{quoted(text)} is not a number{hint}")
        sign = "-" * (_signs(parts) in ("-", "()"))
        plain = re.sub(r"\D", "", whole) + (f".{part}" if part else "")
        return parse_money(f"{sign}{plain}{parts['exponent'] or ''}")
