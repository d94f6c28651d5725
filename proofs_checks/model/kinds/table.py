"""A supply given by the rank of every set."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs_checks.model.axioms import require_polymatroid, set_text
from proofs_checks.model.errors import InputError, located
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import count
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.listed import Listed, mask_of, members
from proofs_checks.model.supply import Positions, Supply


@dataclass(frozen=True, init=False)
class Table(Supply):
    """`ranks` has f(S) for every non-empty set S of ids, as a mapping or as pairs."""

    ranks: Mapping[frozenset[str], int]
    kind = "table"

    def __init__(
        self,
        ranks: Mapping[tuple[str, ...], int]
        | Mapping[frozenset[str], int]
        | Iterable[tuple[Collection[str], int]],
    ) -> None:
        table: dict[frozenset[str], int] = {}
        for names, rank in ranks.items() if isinstance(ranks, Mapping) else ranks:
            buyers = distinct_names(names, "a set of buyers")
            if frozenset(buyers) in table:
                raise InputError(f"ranks: duplicate entry for {set_text(buyers)}")
            table[frozenset(buyers)] = count(rank, f"the rank of {set_text(buyers)}")
        if table.pop(frozenset(), 0):
            raise InputError("ranks: the empty set must have rank 0")
        object.__setattr__(self, "ranks", table)

    def _shape(self, positions: Positions) -> Shape:
        with located("ranks"):
            by_mask = {mask_of(positions[i] for i in names): n for names, n in self.ranks.items()}
        ids, ranks = list(positions), [0]
        for mask in range(1, 1 << len(ids)):
            if mask not in by_mask:
                raise InputError(f"ranks: no entry for {set_text(ids[i] for i in members(mask))}")
            ranks.append(by_mask[mask])
        require_polymatroid(ids, ranks)
        return Listed(ranks)


def table_of(ids: Sequence[str], ranks: Sequence[int]) -> Table:
    """The table with `ranks[mask]` for the buyers whose bits are set."""
    return Table(([ids[i] for i in members(mask)], rank) for mask, rank in enumerate(ranks))
