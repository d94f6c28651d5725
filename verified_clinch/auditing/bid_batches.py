"""Bringing each auction's rows together, in any order and in little memory, and auditing them."""

import pickle
from collections import defaultdict
from collections.abc import Iterator

from proofs_checks.model.errors import InputError
from verified_clinch.auditing.auctions import Terms
from verified_clinch.auditing.bid_rows import BadRowsError, BidReader, BidRow
from verified_clinch.auditing.spool import Shelf
from verified_clinch.auditing.tally import Batch, Place
from verified_clinch.files.tables import Table
from verified_clinch.files.text import CutShortError, composed
from verified_clinch.files.workbooks import Unusable

_NAMELESS = "A bidder is named NA or null{}. Such rows are taken to be one bidder's."
_UNSOLD = "Nothing is charged{}, which is taken to mean no sale."
_SWEEP = (
    "The highest bid has no limit{}, and takes all the units. "
    "If a bid is for one unit, give --limit 1."
)

BATCH_AUCTIONS, BATCH_ROWS = 2000, 20_000
ROWS_IN_MEMORY = 200_000


class Sorter:
    """Batches hold auctions in the order in which they first appear. Their rows wait on a shelf."""

    def __init__(self) -> None:
        self.rows = 0
        self._shelf = Shelf()
        self._auctions: list[int] = []  # how many each batch has
        self._spans: defaultdict[int, list[range]] = defaultdict(list)

    @property
    def auctions(self) -> int:
        return sum(self._auctions)

    def take(self, table: Table) -> None:
        place = list(table.roles).index("auction") if "auction" in table.roles else None
        batch_of: dict[str | int, int] = {}
        waiting: defaultdict[int, list[tuple[object, ...]]] = defaultdict(list)
        opened_at = 0
        for self.rows, (line, cells, error) in enumerate(table.rows, 1):
            if isinstance(error, CutShortError):  # any auction may have lost rows
                raise InputError(f"{table.word} {line}: {error}")
            name: str | int = "" if place is None else cells[place]
            if place is not None and not (type(name) is str and name.isascii() and name):
                name, error = _auction(line, cells[place], error)
            if (batch := batch_of.get(name)) is None:
                full = not self._auctions or self._auctions[-1] == BATCH_AUCTIONS
                if full or self.rows - opened_at > BATCH_ROWS:
                    self._auctions.append(0)
                    opened_at = self.rows
                batch = batch_of[name] = len(self._auctions) - 1
                self._auctions[batch] += 1
            waiting[batch].append((name, line, error or tuple(cells)))
            if not self.rows % ROWS_IN_MEMORY:
                self._shelve(waiting)
        self._shelve(waiting)

    def _shelve(self, waiting: dict[int, list[tuple[object, ...]]]) -> None:
        for batch, rows in waiting.items():
            self._spans[batch].append(self._shelf.put(pickle.dumps(rows)))
        waiting.clear()

    def __iter__(self) -> Iterator[tuple[int, list[bytes]]]:
        for batch, auctions in enumerate(self._auctions):
            yield auctions, [self._shelf.get(span) for span in self._spans[batch]]


def _auction(line: int, cell: str, error: InputError | None) -> tuple[str | int, InputError | None]:
    """A row that names no auction stands alone, under its number."""
    if cell and not isinstance(cell, Unusable):
        return composed(str(cell)), error
    return line, error or InputError(f"auction: {cell}" if cell else "the auction is empty")


def audit_rows(terms: Terms, reader: BidReader, shelved: list[bytes]) -> Batch:
    auctions: defaultdict[str | int, list[BidRow]] = defaultdict(list)
    for data in shelved:
        for name, line, cells in pickle.loads(data):
            auctions[name].append((line, cells))
    batch, read = Batch(), reader.auctions()
    for key, rows in auctions.items():
        name = key if isinstance(key, str) else None
        try:
            market, outcome, lines, set_aside = read(rows)
            terms.audit(batch, Place(rows[0][0], name), market, outcome, lines)
        except BadRowsError as error:
            batch.skip((Place(line, name), cause) for line, cause in error.faults)
            continue
        except InputError as error:
            batch.skip([(Place(rows[0][0], name), error)])
            continue
        batch.set_aside += set_aside
        batch.notes[_NAMELESS] += not lines.keys().isdisjoint(("NA", "NaN", "NULL", "null"))
        batch.notes[_UNSOLD] += "units" not in reader.roles and not outcome.allocation
        if "units" not in reader.roles and reader.offer.is_pool and len(outcome.allocation) == 1:
            (winner, units), *_ = outcome.allocation.items()
            unbounded = all(b.limit is None for b in market.buyers if b.id == winner)
            batch.notes[_SWEEP] += units > 1 and unbounded and len(lines) > 1
    return batch
