"""Finding a table's header among its first rows, and saying what to do if there is none."""

import difflib
import shlex
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from proofs_checks.model.errors import InputError, located
from verified_clinch.files.columns import Layout, Naming, Places, all_places, key_of, listed
from verified_clinch.files.numbers import is_number

Rows: TypeAlias = Sequence[tuple[int, list[str]]]

TITLE_ROWS = 100

# Words that are too loose to go by, but good enough to suggest.
_HINTS = {
    "id": "bidder buyer account user subject player participant firm company vendor name",
    "auction": "auction lot sale tender round period item",
    "bid": "bid offer amount",
    "value": "valu offer",
    "price": "final clearing closing hammer price",
    "payment": "pay paid spend",
    "units": "won win award alloc",
    "reserve": "reserve open floor start minimum",
    "capacity": "cap weight speed bandwidth",
}


class Header(NamedTuple):
    misfit: tuple[int, ...]  # the less, the likelier
    missing: list[str]
    places: Places
    headings: list[str] | None  # None if the table has no header
    start: int  # the index of the first row below it


def likeliest_header(rows: Rows, layout: Layout, numeric: Collection[str], names: Naming) -> Header:
    best = Header((2,), layout.missing(()), {}, [], 0)
    numbered = {role: found.places for role in layout.roles if (found := names.numbered(role))}
    if rows and not layout.missing(numbered) and not _goes_by_headings(rows[0][1], layout, names):
        return _by_numbers(rows, layout, numbered, numeric, names)
    for index, (_, row) in enumerate(rows[:TITLE_ROWS]):
        places = layout.match(row, names)
        if not (missing := layout.missing(places)):
            return Header((0,), [], places, row, index + 1)
        filled = sum(map(bool, row))
        words = sum(bool(cell) and not is_number(cell) for cell in row)
        misfit = (1, filled < 2, len(missing), -len(places), -words, -filled)
        if misfit < best.misfit:
            best = Header(misfit, missing, places, row, index + 1)
    return best


def _goes_by_headings(first: list[str], layout: Layout, names: Naming) -> bool:
    if layout.secondary and not layout.missing(layout.match(first, Naming())):
        return True
    return any(any(names.headings.get(r, ())) and not names.numbered(r) for r in layout.roles)


def _by_numbers(
    rows: Rows, layout: Layout, places: Places, numeric: Collection[str], names: Naming
) -> Header:
    """The numbers name all that is needed. A first row without any amount is still a header."""
    top = [row for _, row in rows[:TITLE_ROWS] if len(row) > max(all_places(places))]
    amounts = [place for role, (place, *_) in places.items() if role in numeric]
    if not top:
        short = [role for role, at in places.items() if max(at) >= len(rows[0][1])]
        return Header((1,), short, {}, rows[0][1], 1)
    misfit = (0, -sum(is_number(row[place]) for row in top for place in amounts), -len(top))
    first = rows[0][1]
    words = amounts and all(_is_word(first[k]) for k in amounts if k < len(first))
    if top[0] is first and (words or not layout.missing(layout.match(first, Naming()))):
        return Header(misfit, [], layout.match(first, names), first, 1)
    return Header(misfit, [], places, None, 0)


def _is_word(cell: str) -> bool:
    """Whether a cell is a heading, and not a number that is mistyped or missing."""
    return cell[:1].isalpha() and key_of(cell) not in ("na", "nan", "null", "none", "inf")


def place_of(header: Header, rows: Rows, word: str) -> str:
    number = rows[header.start - 1][0]
    return f"{word} {number}" if number > 0 else "its columns"


def require_complete(
    header: Header, rows: Rows, layout: Layout, numeric: Collection[str], names: Naming, word: str
) -> None:
    """`word` is what a row is called in this file."""
    if not rows:
        raise InputError("the table is empty")
    if header.headings is None:
        return
    with located(place_of(header, rows, word)):
        layout.refuse_further_values(header.headings, names)
        if header.missing:
            below = rows[header.start][1] if header.start < len(rows) else []
            needs = [*layout.required, *[" or ".join(layout.one_of)] * bool(layout.one_of)]
            raise InputError(
                f"no column {' or '.join(map(repr, header.missing))} among "
                f"{listed(header.headings)}; the header needs {', '.join(needs)}. To name the "
                f"columns yourself, start from --columns {_guess(header, below, layout, numeric)}"
            )


def _guess(header: Header, below: list[str], layout: Layout, numeric: Collection[str]) -> str:
    row = header.headings or []
    places = {role: at[0] for role, at in header.places.items()}
    headless = any(map(is_number, row))

    def free(role: str) -> list[int]:
        sample = row if headless else below
        amounts = {k for k, cell in enumerate(sample) if is_number(cell)}
        unused = [k for k, cell in enumerate(row) if cell and k not in places.values()]
        if role in numeric:
            return [k for k in unused if k in amounts or not sample]
        return sorted(unused, key=amounts.__contains__)

    for role in layout.roles:
        keys = {key_of(row[k]): k for k in free(role)}
        hinted = [key for hint in _HINTS.get(role, role).split() for key in keys if hint in key]
        alike = [keys[key] for key in difflib.get_close_matches(role, keys, 1, 0.75) + hinted]
        if alike and not headless:
            places.setdefault(role, alike[0])
    for role in layout.missing(places):
        places[role] = next(iter(free(role)), -1)
    return shlex.quote(
        ",".join(
            f"{role}={'?' if k < 0 else k + 1 if headless or not row[k] else row[k]}"
            for role, k in sorted(places.items(), key=lambda entry: entry[1])
        )
    )
