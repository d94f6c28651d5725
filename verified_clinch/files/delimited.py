"""CSV and its relatives, as rows of cells."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError
from proofs_checks.model.money import MAX_DIGITS
from verified_clinch.files.text import NumberedLine

NumberedRow: TypeAlias = tuple[int, list[str] | InputError]

DELIMITERS = ",;\t| "

_LONGEST_CELL = 2 * MAX_DIGITS
# What a spreadsheet would run as a formula, after any apostrophes that already guard it.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NEEDS_CARE = re.compile(r"""["'\u200b\ufeff]""")


class BadRowError(InputError):
    """A line that is no proper row. `cells` is what it seems to hold."""

    cells: Sequence[str] = ()


def rows_of(
    lines: Iterable[NumberedLine], delimiter: str, is_row: Callable[[list[str]], bool]
) -> Iterator[NumberedRow]:
    """The rows that are not blank. A bad line costs no other line.

    `is_row` tells a row of this table from a line of some long cell. A stray quote would
    otherwise swallow all the rows up to the next quote.
    """
    source, returned = iter(lines), deque[NumberedLine]()

    def take() -> NumberedLine | None:
        return returned.popleft() if returned else next(source, None)

    for number, line in iter(take, None):
        if isinstance(line, InputError):
            yield number, line
            continue
        if not _NEEDS_CARE.search(line):
            cells = [cell.strip() for cell in _bare_cells(line, delimiter)]
        else:
            cells, still_open = _quoted_cells(line, delimiter)
            if still_open:
                rest = _rest_of_row(take, delimiter)
                texts = [line, *(str(text) for _, text in rest)]
                if cause := _stray_quote(texts, delimiter, is_row):
                    error = BadRowError(cause)
                    error.cells = _without_quotes(line, delimiter)
                    returned.extendleft(reversed(rest))
                    yield number, error
                    continue
                cells, _ = _quoted_cells("".join(texts), delimiter)
            cells = [_unguarded(trimmed(cell)) for cell in cells]
        if any(cells):
            yield number, cells


def _bare_cells(line: str, delimiter: str) -> list[str]:
    return line.split() if delimiter == " " else line.split(delimiter)


def _without_quotes(line: str, delimiter: str) -> list[str]:
    """The cells of a line, if the quote that it leaves open is a mistake."""
    before, _, after = line.rpartition('"')
    cells, still_open = _quoted_cells(before + after, delimiter)
    return [*map(trimmed, _bare_cells(line.replace('"', ""), delimiter) if still_open else cells)]


def _quoted_cells(text: str, delimiter: str) -> tuple[list[str], bool]:
    """The cells, and whether the last one's quote is still open."""
    limit = csv.field_size_limit(len(text) + 2)
    try:
        reader = csv.reader([text, ""], delimiter=delimiter, skipinitialspace=True)
        return next(reader), reader.line_num > 1
    except csv.Error:  # a line break outside the quotes
        return [], True
    finally:
        csv.field_size_limit(limit)


def _rest_of_row(take: Callable[[], NumberedLine | None], delimiter: str) -> list[NumberedLine]:
    rest, size = [], 0
    for number, line in iter(take, None):
        rest.append((number, line))
        if isinstance(line, InputError) or (size := size + len(line)) > _LONGEST_CELL:
            break
        if '"' in line and not _quoted_cells(f'"{line}', delimiter)[1]:
            break
    return rest


def _stray_quote(
    lines: list[str], delimiter: str, is_row: Callable[[list[str]], bool]
) -> str | None:
    opens_another_cell = re.match(rf'(?:[^"]|"")*+"(?! *(?:[{delimiter}]|$))', lines[-1])
    if opens_another_cell or _quoted_cells("".join(lines), delimiter)[1]:
        return "a quote is not closed"
    if sum(is_row(_without_quotes(line, delimiter)) for line in lines) > 1:
        return (
            f"a quote that opens here is closed only {plural(len(lines) - 1, 'line')} later, and "
            "takes in what looks like another row; remove it, or put the cell on one line"
        )
    return None


def trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff") if type(cell) is str else cell


def _unguarded(cell: str) -> str:
    """Undo the two usual ways of keeping a spreadsheet's hands off a cell: '=1+1 and ="007"."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and re.fullmatch(r'="[^"]*"', cell) else cell


def table_text(rows: Iterable[Sequence[str | int]], delimiter: str) -> str:
    # Quoting all text keeps a name with a semicolon in one cell wherever that is the separator.
    buffer = io.StringIO()
    for row in rows:
        risky = any(re.search(r"[;,\t|]", str(cell)) for cell in row)
        quoting: Any = csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
        guarded = [f"'{cell}" if _FORMULA.match(str(cell)) else cell for cell in row]
        csv.writer(buffer, delimiter=delimiter, quoting=quoting).writerow(guarded)
    return buffer.getvalue()
