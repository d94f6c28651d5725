"""A supply given by the rank of every set."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs_checks.model.axioms import require_polymatroid, set_text
from proofs_checks.model.errors import InputError, located
from proofs_checks.model.kinds.names import distinct_names
from proofs_checks.model.money import Exact, MoneyLike
from proofs_checks.model.quantities import positive, quantity, units_in
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.listed import Listed, mask_of, members
from proofs_checks.model.supply import Positions, Supply


@dataclass(frozen=True, init=False, repr=False)
class Table(Supply):
    """`ranks` has f(S) for every non-empty set S of ids, as a mapping or as pairs."""

    ranks: Mapping[frozenset[str], Exact]
    kind = "table"

    def __init__(
        self,
        ranks: Mapping[tuple[str, ...], MoneyLike]
        | Mapping[frozenset[str], MoneyLike]
        | Iterable[tuple[Collection[str], MoneyLike]],
        *,
        reserve: MoneyLike = 0,
        grain: MoneyLike = 1,
    ) -> None:
        object.__setattr__(self, "reserve", reserve)
        object.__setattr__(self, "grain", grain)
        self.__post_init__()
        table: dict[frozenset[str], Exact] = {}
        for names, rank in ranks.items() if isinstance(ranks, Mapping) else ranks:
            buyers = distinct_names(names, "a set of buyers")
            if frozenset(buyers) in table:
                raise InputError(f"ranks: duplicate entry for {set_text(buyers)}")
            table[frozenset(buyers)] = quantity(rank, f"the rank of {set_text(buyers)}", self.grain)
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
            ranks.append(self._grains(by_mask[mask]))
        require_polymatroid(ids, ranks, self.grain)
        return Listed(ranks)


def table_of(
    ids: Sequence[str], ranks: Sequence[int], reserve: MoneyLike = 0, grain: MoneyLike = 1
) -> Table:
    """The table with `ranks[mask]` grains for the buyers whose bits are set."""
    size = positive(grain, "the grain")
    sets = (([ids[i] for i in members(mask)], units_in(n, size)) for mask, n in enumerate(ranks))
    return Table(sets, reserve=reserve, grain=size)
