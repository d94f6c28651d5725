"""DataFrames, read as tables and made from them. Only making one needs pandas."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any

from proofs_checks.model.errors import InputError
from verified_clinch.files.numbers import Stored


def rows_in(frame: Any) -> Iterator[tuple[int, list[str]]]:
    """The headings, and then each row with its position. A named index counts as columns."""
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(level=levels)
    yield -1, [str(heading).strip() for heading in frame.columns]
    for start in range(0, len(frame), 50_000):
        part = frame.iloc[start : start + 50_000]
        columns = [_cells(part.iloc[:, k]) for k in range(part.shape[1])]
        for position, cells in enumerate(zip(*columns, strict=True), start):
            if any(cells):
                yield position, list(cells)


def _cells(column: Any) -> list[str]:
    # Python's own numbers are quicker, but only NumPy prints a float32 as it was meant.
    items = column.array if "float32" in str(column.dtype).lower() else column.tolist()
    return ["" if gap else _cell(item) for item, gap in zip(items, column.isna(), strict=True)]


def _cell(item: object) -> str:
    if isinstance(item, Number) and not isinstance(item, bool):
        return Stored(str(item).removesuffix(".0"))  # a gap turns a column of ids into floats
    return str(item).strip()


def frame_of(rows: Iterable[Sequence[object]], exact: bool) -> Any:
    """The first row is the header."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame() needs pandas, the extra 'pandas' of verified-clinch") from None
    header, *body = rows
    if not exact:
        body = [[float(c) if isinstance(c, Fraction) else c for c in row] for row in body]
    return pandas.DataFrame(body, columns=header)
