"""Tables that we write. Text stays text in them, and numbers stay exact."""

import io
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from proofs_checks.model.errors import InputError, located
from proofs_checks.model.quantities import exact_text
from proofs_checks.model.storage import write_whole
from verified_clinch.files.delimited import table_text
from verified_clinch.files.text import FilePath

Cell: TypeAlias = str | int | Fraction | None

_EXCEL_DIGITS, _EXCEL_TEXT, _EXCEL_ROWS = 15, 32_767, 2**20


def save_table(rows: Iterable[Sequence[Cell]], path: FilePath) -> None:
    """Write .xlsx, .tsv or .csv, as the file's name asks."""
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix == ".xlsx":
            content = workbook_bytes(rows)
        else:
            text = table_text(
                ([*map(_text, row)] for row in rows), "\t" if suffix == ".tsv" else ","
            )
            # Without the mark, Excel reads anything beyond ASCII in the local code page.
            content = text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")
    write_whole(path, content)


def _text(cell: Cell) -> str:
    if not isinstance(cell, Fraction):
        return "" if cell is None else str(cell)
    return exact_text(cell)


def workbook_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    import openpyxl

    workbook = openpyxl.Workbook()
    for r, row in enumerate(rows, 1):
        if r > _EXCEL_ROWS:
            raise InputError("there are more rows than a sheet holds; write CSV")
        for c, value in enumerate(row, 1):
            if value is not None:
                _fill(workbook.active.cell(r, c), value)
    workbook.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _fill(cell: Any, value: Cell) -> None:
    from openpyxl.utils.exceptions import IllegalCharacterError

    text = _text(value)
    if not isinstance(value, str) and "/" not in text and len(text) <= _EXCEL_DIGITS:
        cell.value = float(text) if "." in text else int(text)  # it reads back as it is
        return
    if len(text) > _EXCEL_TEXT:
        raise InputError(f"row {cell.row} has more digits than an Excel cell holds; write JSON")
    try:
        cell.value = text
    except IllegalCharacterError:
        raise InputError(f"row {cell.row} has a control character, which Excel refuses") from None
    cell.data_type = "s"  # or else =1+1 would be a formula
