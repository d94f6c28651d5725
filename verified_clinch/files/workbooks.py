"""Excel workbooks, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from proofs_checks.model.errors import InputError
from verified_clinch.files.numbers import Stored
from verified_clinch.files.text import MAX_BYTES

MAX_CELLS = 20_000_000


class Unusable(str):
    """Why a cell has no value. That only matters if its column is read."""


def sheets(data: bytes) -> dict[str, list[list[str]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return {s.title: list(_rows(s, formulas[s.title])) for s in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in its zip, XML or schema layer
        raise InputError(f"not a readable xlsx workbook ({error})") from None


def _rows(values: Any, formulas: Any) -> Iterator[list[str]]:
    values.reset_dimensions()  # some programs state them wrongly
    formulas.reset_dimensions()
    cells = 0
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        if (cells := cells + 1 + len(row)) > MAX_CELLS:
            raise InputError(f"a sheet has more than the limit of {MAX_CELLS:,} cells")
        yield [_text(cell, source) for cell, source in zip(row, written, strict=True)]


def _text(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        uncomputed = written.data_type == "f" and cell.data_type not in ("s", "str")
        return (
            Unusable("a formula without a saved result; open and save the workbook")
            if uncomputed
            else ""
        )
    if cell.data_type in ("e", "d", "b"):
        kind = {"e": "error", "d": "date", "b": "truth value"}[cell.data_type]
        return Unusable(f"the cell holds the {kind} {value}; format it as text or a number")
    if isinstance(value, str):
        return value
    if value == int(value) and re.fullmatch("00+", cell.number_format or ""):
        return Stored(f"{int(value):0{len(cell.number_format)}}")  # shown as 007
    # Excel shows 15 digits, and what lies beyond is the noise of binary fractions.
    return Stored(value if isinstance(value, int) else f"{value:.15g}")


def workbook_bytes(rows: Sequence[Sequence[str | int]]) -> bytes:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    workbook = openpyxl.Workbook()
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            content = value if isinstance(value, int) and value < 10**15 else str(value)
            if len(str(content)) > 32_767:
                raise InputError(f"row {r} has more digits than an Excel cell holds; write JSON")
            try:
                cell = workbook.active.cell(r, c, content)
            except IllegalCharacterError:
                raise InputError(f"row {r} has a control character, which Excel refuses") from None
            if isinstance(content, str):
                cell.data_type = "s"  # or else =1+1 would be a formula
    workbook.save(buffer := io.BytesIO())
    return buffer.getvalue()
