"""Tables as people save them (CSV, TSV, xlsx), read by the roles of their columns."""

import io
import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, islice
from typing import IO, Any, Protocol, TypeAlias

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.foreign import is_frame
from verified_clinch.files.columns import Layout, Naming, all_places, listed
from verified_clinch.files.delimited import (
    DELIMITERS,
    BadRowError,
    NumberedRow,
    rows_of,
    trimmed,
)
from verified_clinch.files.frames import rows_in
from verified_clinch.files.headers import (
    TITLE_ROWS,
    Header,
    Rows,
    likeliest_header,
    place_of,
    require_complete,
)
from verified_clinch.files.numbers import NumberReader, is_number
from verified_clinch.files.text import (
    MAX_BYTES,
    FilePath,
    composed,
    decoded,
    numbered_lines,
    opening,
    read_bytes,
    rereadable,
    table_encoding,
)
from verified_clinch.files.workbooks import ZIP, Covered, Unusable, sheets

A_FRAME = "the DataFrame"
NO_BOUND = {"", "none", "null", "inf", "infinity", "\u221e", "unlimited", "no budget", "no limit"}
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt|totaal|totale|totalt|i alt|yhteensä|suma|razem|"
    r"celkem|spolu|összesen|ukupno|skupaj|somme|average):?",
    re.IGNORECASE,
)


class Frame(Protocol):
    """A pandas DataFrame."""

    def itertuples(self) -> Any: ...


Source: TypeAlias = FilePath | Frame


@dataclass(frozen=True)
class Style:
    """The user's answers to what a file leaves open."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    names: Naming = field(default_factory=Naming)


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
        return None if self.cells.get(column, "").casefold() in NO_BOUND else self.number(column)


@dataclass
class Table:
    """`rows` yields each row's number, its cells in the order of `roles`, and what is wrong with
    it, if anything. Once they have all gone by, `numbers` can read them."""

    word: str  # what a row is called in this file
    roles: dict[str, int]  # with the place of each
    rows: Iterator[tuple[int, list[str], InputError | None]]
    numbers: NumberReader

    def whole(self) -> list[Row]:
        """All the rows. A bad one is an error."""
        rows = []
        for number, cells, error in self.rows:
            place = f"{self.word} {number}"
            if error:
                raise InputError(f"{place}: {error}")
            rows.append(Row(place, dict(zip(self.roles, cells, strict=True)), self.numbers))
        return rows


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


@contextmanager
def json_or_table(
    source: Source, layout: Layout, numeric: Collection[str], style: Style
) -> Iterator[str | Table]:
    """The text of a file of JSON, or else its table. Errors from the block name the source."""
    if not isinstance(source, str | os.PathLike):
        with table_in(source, layout, numeric, style) as table:
            yield table
        return
    with located(source):
        if _is_json(data := read_bytes(source), source, style):
            yield decoded(data, style.encoding)
        else:
            yield _open_table(io.BytesIO(data), source, layout, numeric, style)


def _is_json(data: bytes, path: FilePath, style: Style) -> bool:
    if _is_workbook(data):
        return False
    if not (text := opening(data, style.encoding)):
        raise InputError("the file is empty")
    return text.startswith("{") or str(path).lower().removesuffix(".gz").endswith(".json")


def _is_workbook(head: bytes) -> bool:
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a locked workbook; save it as .xlsx or .csv")
    return head.startswith(ZIP)


def read_table(
    data: bytes, source: object, layout: Layout, numeric: Collection[str], style: Style
) -> list[Row]:
    return _open_table(io.BytesIO(data), source, layout, numeric, style).whole()


@contextmanager
def table_in(
    source: Source, layout: Layout, numeric: Collection[str], style: Style
) -> Iterator[Table]:
    """The table in a file of any size, or in a DataFrame. Errors from the block name it."""
    if isinstance(source, str | os.PathLike):
        with located(source), rereadable(source) as file:
            yield _open_table(file, source, layout, numeric, style)
    elif is_frame(source):
        with located(A_FRAME):
            yield _Reading(A_FRAME, layout, numeric, style).frame(source)
    else:
        raise InputError(f"{quoted(source)} is neither a file's path nor a DataFrame")


def _open_table(
    file: IO[bytes], source: object, layout: Layout, numeric: Collection[str], style: Style
) -> Table:
    """Read as far as the header. The rest of a text file is read as its rows are asked for."""
    reading = _Reading(source, layout, numeric, style)
    if _is_workbook(head := file.read(4)):
        return reading.workbook(head + file.read(MAX_BYTES))
    return reading.text(file)


@dataclass
class _Reading:
    source: object
    layout: Layout
    numeric: Collection[str]
    style: Style

    def _note(self, words: str) -> None:
        warnings.warn(f"{self.source}: {words}", stacklevel=1)

    def _header(self, rows: Rows) -> Header:
        return likeliest_header(rows, self.layout, self.numeric, self.style.names)

    def workbook(self, data: bytes) -> Table:
        if not (book := sheets(data)):
            raise InputError("the workbook has no sheet")
        rows = {title: [(k, [*map(trimmed, r)]) for k, r in s.rows] for title, s in book.items()}
        headers, chosen = {title: self._header(rows[title]) for title in book}, self.style.sheet
        fitting = [title for title, header in headers.items() if not header.missing]
        if chosen is not None and chosen not in book and len(book) > 1:
            raise unknown("sheet", chosen, book)
        if len(fitting) > 1 and chosen not in fitting:
            raise InputError(f"the sheets {quoted(fitting)} all fit; choose one with --sheet")
        title = min(book, key=lambda t: (t not in fitting, t != chosen, headers[t].misfit))
        for note in book[title].notes:
            self._note(f"sheet {quoted(title)}: {note}")
        header = headers[title]
        body = rows[title][header.start :]
        return self.table(f"sheet {quoted(title)}, row", header, rows[title], body, None)

    def frame(self, frame: Frame) -> Table:
        rows = rows_in(frame)
        top, first = [next(rows)], list(islice(rows, 1))
        places = self.layout.match(top[0][1], self.style.names)
        header = Header((0,), self.layout.missing(places), places, top[0][1], 1)
        return self.table("row", header, top + first, chain(first, rows), None)

    def text(self, file: IO[bytes]) -> Table:
        """The delimiter is the one under which a header appears."""
        lines = numbered_lines(file, table_encoding(file, self.style.encoding, self.source))
        first = list(islice(lines, 10 * TITLE_ROWS))
        tops = {}
        for mark in DELIMITERS:
            rows = islice(rows_of(first, mark, lambda _: False), TITLE_ROWS + 1)
            tops[mark] = [(k, row) for k, row in rows if not isinstance(row, InputError)]
        headers = {mark: self._header(top) for mark, top in tops.items()}
        # Spaces are the last resort. Without a header, a comma is likelier to be a decimal mark.
        delimiter = min(
            DELIMITERS,
            key=lambda d: (
                bool(headers[d].missing),
                d == " " and any(len(row) > 1 for m in ",;\t|" for _, row in tops[m]),
                headers[d].misfit,
                d == "," and headers[d].headings is None,
            ),
        )
        header, top = headers[delimiter], tops[delimiter]
        above = top[header.start - 1][0] if header.start else 0
        if header.missing:
            for number, row in islice(rows_of(first, delimiter, lambda _: False), TITLE_ROWS):
                if isinstance(row, InputError) and (number < above or not above):
                    raise InputError(f"line {number}: {row}")
        amounts = [at[0] for role, at in header.places.items() if role in self.numeric][:1]

        def is_row(cells: list[str]) -> bool:
            if not amounts:
                return len(cells) == len(header.headings or top[0][1])
            return amounts[0] < len(cells) and is_number(cells[amounts[0]])

        body = (row for row in rows_of(chain(first, lines), delimiter, is_row) if row[0] > above)
        return self.table("line", header, top, body, delimiter)

    def table(
        self, word: str, header: Header, top: Rows, body: Iterable[NumberedRow], mark: str | None
    ) -> Table:
        layout, names = self.layout, self.style.names
        require_complete(header, top, layout, self.numeric, names, word)
        headings = header.headings and ["" if type(h) is Covered else h for h in header.headings]
        if headings:
            with located(place_of(header, top, word)):
                unused = layout.unused(headings, header.places, names)
            if unused:
                subject = "column {} is" if len(unused) == 1 else "columns {} are"
                self._note(f"the {subject.format(listed(unused, 12))} not used")
        names.record(header.places, headings or [], layout.roles)
        numbers = NumberReader(self.style.decimal, mark)
        shape = _Shape(headings, used := all_places(header.places), top[0][1], mark)
        shape.fewest = max(used) + 1 if layout.full_rows and mark else 0
        rows = self._rows(header, shape, body, numbers)
        return Table(word, {role: at[0] for role, at in header.places.items()}, rows, numbers)

    def _rows(
        self, header: Header, shape: "_Shape", body: Iterable[NumberedRow], numbers: NumberReader
    ) -> Iterator[tuple[int, list[str], InputError | None]]:
        places = [at[0] for at in header.places.values()]
        amounts = [(role, at[0]) for role, at in header.places.items() if role in self.numeric]
        joined = [(k, at) for k, at in enumerate(header.places.values()) if len(at) > 1]
        needed = max(all_places(header.places)) + 1
        for number, row in body:
            if isinstance(row, InputError):
                error: InputError | None = row
                cells = list(row.cells) if isinstance(row, BadRowError) else []
            elif row == header.headings:  # files that were joined repeat their header
                continue
            else:
                error, cells = shape.fault(row), row
            if len(cells) < needed:
                cells += [""] * (needed - len(cells))
            if not error:
                for role, k in amounts:
                    numbers.observe(role, cells[k])
            chosen = [cells[k] for k in places]
            for k, at in joined:
                chosen[k] = _joined([cells[place] for place in at])
            yield number, chosen, error
        if note := numbers.note():
            self._note(note)


class _Shape:
    """Where a row may have cells. One elsewhere means that the others may have moved."""

    fewest = 0

    def __init__(
        self, headings: list[str] | None, used: Collection[int], first: list[str], mark: str | None
    ) -> None:
        self._commas, self._headed = mark == ",", bool(headings)
        if headings:
            # Row numbers often stand to the left of a table, without a heading.
            headed = {k for k, heading in enumerate(headings) if heading} | set(used)
            self._width = max(headed) + 1
            self._gaps = [k for k in range(min(headed), self._width) if k not in headed]
        else:
            self._width, self._gaps = max(len(first), max(used) + 1) if mark else 2**31, []

    def fault(self, cells: list[str]) -> InputError | None:
        if len(cells) < self.fewest:
            return InputError(f"the row ends after {len(cells)} of {self.fewest} cells")
        if len(cells) > self._width and any(map(_is_filled, cells[self._width :])):
            hint = "; a number with a comma needs quotes around it" * self._commas
            model = "the header has columns" if self._headed else "the first row"
            return InputError(f"more cells than {model}{hint}")
        if self._gaps and any(_is_filled(cells[k]) for k in self._gaps if k < len(cells)):
            return InputError("a cell has no heading above it")
        return None


def _joined(parts: list[str]) -> str:
    """A name of several parts is as bad as its worst."""
    bad = (part for part in parts if not part or isinstance(part, Unusable))
    return next(bad, "/".join(part.replace("/", "\u2215") for part in parts))


def _is_filled(cell: str) -> bool:
    return bool(cell) and type(cell) is not Covered
