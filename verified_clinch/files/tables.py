"""Tables as people save them (CSV, TSV, xlsx), and tables that we write."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.money import MAX_DIGITS
from verified_clinch.files.columns import Layout
from verified_clinch.files.numbers import NumberReader, Stored
from verified_clinch.files.text import FilePath, composed, decoded
from verified_clinch.files.workbooks import Unusable, sheets

_TITLE_ROWS = 100
_DELIMITERS = ",;\t|"
_NOTHING = {"", "none", "null", "inf", "infinity", "\u221e", "unlimited", "no budget", "no limit"}
# What a spreadsheet would run as a formula, after any apostrophes that already guard it.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")

_Rows = list[tuple[int, list[str]]]


class Style(NamedTuple):
    """The user's answers to what a file leaves open."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None


@dataclass
class Row:
    place: str
    cells: dict[str, str]
    _read: NumberReader

    def _cell(self, column: str) -> str:
        if isinstance(cell := self.cells.get(column, ""), Unusable):
            raise InputError(f"{column}: {cell}")
        if not cell:
            raise InputError(f"the {column} is empty")
        return cell

    def name(self, column: str) -> str:
        return composed(str(self._cell(column)))

    def number(self, column: str) -> Fraction:
        cell = self._cell(column)
        with located(column):
            return self._read(cell)

    def optional(self, column: str) -> Fraction | None:
        return None if self.cells.get(column, "").casefold() in _NOTHING else self.number(column)


def is_json(data: bytes, path: FilePath, style: Style) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a locked workbook; save it as .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        return False
    text = decoded(data, style.encoding).lstrip()
    if not text:
        raise InputError("the file is empty")
    return text.startswith("{") or str(path).lower().endswith(".json")


def read_table(
    data: bytes, source: object, layout: Layout, numeric: Collection[str], style: Style
) -> list[Row]:
    if data.startswith(b"PK\x03\x04"):
        prefix, rows = _from_workbook(data, layout, style.sheet)
        delimiter = None
    else:
        prefix, (delimiter, rows) = "line", _from_text(decoded(data, style.encoding), layout)
    (number, header), *body = rows[_header_index(rows, layout) :]
    with located(f"{prefix} {number}"):
        layout.vet(header, source)
    columns = layout.match(header)
    # Row numbers often stand to the left of a table, without a heading.
    headed = [k for k, heading in enumerate(header) if heading]
    first, width = headed[0], headed[-1] + 1
    records = []
    for number, cells in body:
        if any(cells[width:]):
            hint = "; a number with a comma needs quotes around it" if delimiter == "," else ""
            raise InputError(f"{prefix} {number}: more cells than the header has columns{hint}")
        if any(
            cell and not heading
            for cell, heading in zip(cells[first:], header[first:], strict=False)
        ):
            raise InputError(f"{prefix} {number}: a cell has no heading above it")
        records.append((number, {name: cells[k] for name, k in columns.items() if k < len(cells)}))
    numbers = (cell for _, cells in records for name, cell in cells.items() if name in numeric)
    reader = NumberReader(numbers, style.decimal, comma_separated=delimiter == ",")
    return [Row(f"{prefix} {number}", cells, reader) for number, cells in records]


def _fit(rows: _Rows, layout: Layout) -> tuple[int, int]:
    """How many required columns the likeliest header lacks, and where it is."""
    top = enumerate(rows[:_TITLE_ROWS])
    return min(
        ((len(layout.missing(row)), k) for k, (_, row) in top), default=(len(layout.required), 0)
    )


def _header_index(rows: _Rows, layout: Layout) -> int:
    lacking, index = _fit(rows, layout)
    if not rows:
        raise InputError("the table is empty")
    if lacking:
        number, header = rows[index]
        raise InputError(
            f"row {number}: no column {' or '.join(map(repr, layout.missing(header)))} among "
            f"{quoted(header)}; the header needs {', '.join(layout.required)}"
        )
    return index


def _from_workbook(data: bytes, layout: Layout, chosen: str | None) -> tuple[str, _Rows]:
    books = {
        title: [(k, cells) for k, row in enumerate(rows, 1) if any(cells := [*map(_trimmed, row)])]
        for title, rows in sheets(data).items()
    }
    if not books:
        raise InputError("the workbook has no sheet")
    fitting = [title for title, rows in books.items() if not _fit(rows, layout)[0]]
    if chosen is not None and chosen not in books and len(books) > 1:
        raise unknown("sheet", chosen, books)
    if len(fitting) > 1 and chosen not in fitting:
        raise InputError(f"the sheets {quoted(fitting)} all fit; choose one with --sheet")
    title = chosen if chosen in fitting else min(books, key=lambda t: _fit(books[t], layout)[0])
    return f"sheet {quoted(title)}, row", books[str(title)]


def _from_text(text: str, layout: Layout) -> tuple[str, _Rows]:
    """The delimiter is the one under which a header appears."""

    def lacking(delimiter: str) -> int:
        top = _split(text[:100_000], delimiter, strict=False)
        return _fit(list(islice(top, _TITLE_ROWS)), layout)[0]

    limit = csv.field_size_limit(2 * MAX_DIGITS)
    try:
        delimiter = min(_DELIMITERS, key=lacking)
        return delimiter, list(_split(text, delimiter, strict=True))
    finally:
        csv.field_size_limit(limit)


def _split(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    if strict and text.count('"') % 2 == 0:
        strict = False  # quotes are closed, and a space after one is harmless
    source = io.StringIO(text, newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            if any(cells := [_unguarded(_trimmed(cell)) for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line}: a quote is not closed, or a cell is too long ({error})"
        ) from None


def _trimmed(cell: str) -> str:
    return cell if isinstance(cell, Stored | Unusable) else cell.strip().strip("\u200b\ufeff")


def _unguarded(cell: str) -> str:
    """Undo the two usual ways of keeping a spreadsheet's hands off a cell: '=1+1 and ="007"."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def table_text(rows: Sequence[Sequence[str | int]], delimiter: str) -> str:
    # Quoting all text keeps a name with a semicolon in one cell wherever that is the separator.
    buffer = io.StringIO()
    for row in rows:
        risky = any(re.search(r"[;,\t|]", str(cell)) for cell in row)
        quoting: Any = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
        guarded = [f"'{cell}" if _FORMULA.match(str(cell)) else cell for cell in row]
        csv.writer(buffer, delimiter=delimiter, quoting=quoting).writerow(guarded)
    return buffer.getvalue()
