"""Excel workbooks, as rows of text.

The sheets' XML is read here. The libraries' streaming readers drop cells that are out of order,
fill every gap of a wide sheet, and hide merged cells, hidden rows and uncalculated formulas.
"""

import io
import posixpath
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from xml.etree.ElementTree import Element

from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError, quoted
from verified_clinch.files.numbers import Stored
from verified_clinch.files.text import MAX_BYTES

MAX_CELLS = 20_000_000
ZIP = b"PK\x03\x04"

_NEAR_COLUMNS = 256  # beyond these, empty columns are closed up
_TRUE = ("1", "true")
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a file of Apple Numbers",
    "word/document.xml": "a Word document",
}


class Unusable(str):
    """Why a cell has no value. That only matters if its column is read."""


class Covered(Unusable):
    """A cell that is merged into one to its left."""


_UNCALCULATED = Unusable(
    "a formula that was never calculated; open the workbook in a spreadsheet program, and save it"
)


@dataclass
class Sheet:
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on what a reader might not expect


def sheets(data: bytes) -> dict[str, Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB")
            names = set(archive.namelist())
            other = next((kind for part, kind in _OTHER_FORMATS.items() if part in names), None)
            if other or "_rels/.rels" not in names:
                kind = other or "a zip archive, not a workbook"
                raise InputError(f"this is {kind}; save the table as .xlsx or .csv")
            return dict(_Book(archive).sheets())
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in its zip, XML or schema layer
        raise InputError(f"not a readable xlsx workbook ({error})") from None


class _Book:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        main = dict(self._links("").values())["officeDocument"]
        self._linked = self._links(main)
        parts = dict(self._linked.values())
        self._root = next(self._elements(main, "workbook"))
        self._strings = [_string(e) for e in self._elements(parts.get("sharedStrings"), "si")]
        self._formats = [
            code for e in self._elements(parts.get("styles"), "styleSheet") for code in _formats(e)
        ]
        # Programs that cannot calculate store 0 for a formula, and ask the reader to calculate.
        plan = self._root.find("calcPr")
        self._calculated = plan is not None and not (
            plan.get("fullCalcOnLoad") in _TRUE or plan.get("calcOnSave") in ("0", "false")
        )

    def _elements(self, part: str | None, *tags: str) -> Iterator[Element]:
        """Without namespaces, in which alone Strict Open XML differs."""
        from defusedxml.ElementTree import iterparse

        names = {name.casefold(): name for name in self._archive.namelist()}
        if part is not None:
            with self._archive.open(names.get(part.casefold(), part)) as file:
                for _, element in iterparse(file):
                    element.tag = element.tag.rpartition("}")[2]
                    if element.tag in tags:
                        yield element

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._elements(
                posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"
            )
        }

    def sheets(self) -> Iterator[tuple[str, Sheet]]:
        for entry in self._root.iterfind("sheets/sheet"):
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            kind, part = self._linked[link]
            if kind == "worksheet":
                sheet = self._sheet(part)
                if entry.get("state", "visible") != "visible":
                    sheet.notes.insert(0, "this sheet is hidden, and is read all the same")
                yield entry.attrib["name"], sheet

    def _sheet(self, part: str) -> Sheet:
        from openpyxl.utils.cell import coordinate_to_tuple

        grid, number = _Grid(), 0
        hidden_rows, hidden_columns, merged, arrays = [], False, [], []
        for element in self._elements(part, "row", "col", "mergeCell"):
            hidden = element.get("hidden") in _TRUE
            if element.tag == "col":
                hidden_columns |= hidden
            elif element.tag == "mergeCell":
                merged.append(element.attrib["ref"])
            else:
                number, column = int(float(element.get("r", number + 1))), 0
                hidden_rows += [number] * (hidden or element.get("ht") == "0")
                for cell in element.iterfind("c"):
                    at = cell.get("r")
                    row, column = coordinate_to_tuple(at) if at else (number, column + 1)
                    grid.put(row, column, self._text(cell))
                    if not self._calculated:
                        arrays += [f.attrib["ref"] for f in cell.iterfind("f[@t='array']")]
                element.clear()
        for span in arrays:
            grid.distrust_zeros(span)
        sheet = Sheet()
        if repeated := [span for span in merged if grid.merge(span)]:
            sheet.notes.append(f"each row of the merged cells {_some(repeated)} has their value")
        if unseen := [str(row) for row in sorted(hidden_rows) if row in grid.cells]:
            sheet.notes.append(f"{plural(len(unseen), 'hidden row')} read too: {_some(unseen)}")
        if hidden_columns:
            sheet.notes.append("hidden columns are read like the others")
        sheet.rows = grid.rows()
        return sheet

    def _text(self, cell: Element) -> str:
        from openpyxl.styles.numbers import is_date_format

        kind, value = cell.get("t", "n"), cell.findtext("v")
        if cell.find("f") is not None and (
            (not value and kind != "str") or (not self._calculated and value in (None, "", "0"))
        ):
            return _UNCALCULATED
        if kind == "inlineStr":
            return "".join(map(_string, cell.iterfind("is")))
        if not value:
            return ""
        if kind in ("s", "str"):
            return self._strings[int(value)] if kind == "s" else value
        style = int(cell.get("s", 0))
        code = self._formats[style] if style < len(self._formats) else "General"
        if kind != "n" or (code != "General" and is_date_format(code)):
            what = {"e": f"the error {value}", "b": "a truth value"}.get(kind, "a date")
            return Unusable(f"the cell holds {what}; format it as text or a number")
        if re.fullmatch(r"-?\d+", value):  # a format such as 000 shows 7 as 007
            return Stored(value.zfill(len(code) if re.fullmatch("00+", code) else 0))
        # Excel shows 15 digits, and what lies beyond is the noise of binary fractions.
        return Stored(f"{float(value):.15g}")


class _Grid:
    """A sheet's cells that are not empty."""

    def __init__(self) -> None:
        self.cells: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self._size = 0

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > MAX_CELLS:
            raise InputError(f"a sheet has more than the limit of {MAX_CELLS:,} cells")

    def put(self, row: int, column: int, text: str) -> None:
        if text.strip() and self.cells[row].setdefault(column, text) != text:
            raise InputError(f"row {row} has two cells in column {column}: {quoted(text)}")

    @cached_property
    def _axes(self) -> tuple[list[int], list[int]]:
        return sorted(self.cells), sorted({c for row in self.cells.values() for c in row})

    def _within(self, span: str) -> Iterator[tuple[int, int]]:
        """The places of a range such as C2:C3, in the rows and columns that are in use."""
        from openpyxl.utils.cell import range_boundaries

        (left, top, right, bottom), (rows, columns) = range_boundaries(span), self._axes
        rows = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
        columns = columns[bisect_left(columns, left) : bisect_right(columns, right)]
        self._count(len(rows) * len(columns))
        return product(rows, columns)

    def distrust_zeros(self, span: str) -> None:
        for row, column in self._within(span):
            if self.cells[row].get(column) == "0":
                self.cells[row][column] = _UNCALCULATED

    def merge(self, span: str) -> bool:
        """Give a merged cell's value to each of its rows. Return whether there are several."""
        from openpyxl.utils.cell import range_boundaries

        left, top, _, _ = range_boundaries(span)
        value, several = self.cells.get(top, {}).get(left), False
        for row, column in self._within(span) if value else ():
            covered = Covered(f"the cells {span} are merged; give each column a cell of its own")
            self.cells[row][column] = value if value and column == left else covered
            several |= row > top
        return several

    def rows(self) -> list[tuple[int, list[str]]]:
        numbers, used = self._axes
        columns = [*range(1, _NEAR_COLUMNS), *(c for c in used if c >= _NEAR_COLUMNS)]
        rows = []
        for number in numbers:
            cells = self.cells[number]
            self._count(width := bisect_right(columns, max(cells)))
            rows.append((number, [cells.get(column, "") for column in columns[:width]]))
        return rows


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + ", ..." * (len(names) > 5)


def _string(item: Element) -> str:
    """Text in one or more runs, without its phonetic guide."""
    text = "".join(part.text or "" for path in ("t", "r/t") for part in item.iterfind(path))
    return re.sub("_x(00[01][0-9A-F]|005F)_", lambda escape: chr(int(escape[1], 16)), text)


def _formats(styles: Element) -> list[str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = BUILTIN_FORMATS | {
        int(own.attrib["numFmtId"]): own.attrib["formatCode"]
        for own in styles.iterfind("numFmts/numFmt")
    }
    return [
        codes.get(int(style.get("numFmtId", 0)), "General")
        for style in styles.iterfind("cellXfs/xf")
    ]
