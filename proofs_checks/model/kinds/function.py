"""A supply given by a Python function."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from proofs_checks.model.axioms import require_polymatroid, set_text, spot_check
from proofs_checks.model.errors import InputError, quoted
from proofs_checks.model.money import MAX_UNITS, Exact
from proofs_checks.model.quantities import quantity
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.listed import Listed, selected
from proofs_checks.model.shapes.oracle import Oracle
from proofs_checks.model.supply import Positions, Supply

FULLY_CHECKED_BUYERS = 12


@dataclass(frozen=True, repr=False)
class Function(Supply):
    """`rank` takes a frozenset of ids."""

    rank: Callable[[frozenset[str]], Exact]
    kind = "function"

    def _shape(self, positions: Positions) -> Shape:
        ids = list(positions)

        def rank_of(mask: int) -> int:
            rank = self.rank(frozenset(selected(ids, mask)))
            if type(rank) is int and 0 <= rank <= MAX_UNITS and self.grain == 1:
                return rank  # spares the wording of errors, which costs more than most functions
            names = selected(ids, mask)
            if not isinstance(rank, numbers.Real | Decimal):
                raise InputError(f"f({set_text(names)}) is not a number: {quoted(rank)}")
            number = int(rank) if isinstance(rank, bool) else rank
            return self._grains(quantity(number, f"f({set_text(names)})", self.grain))

        if empty := rank_of(0):
            raise InputError(
                f"the supply must give the empty set nothing, but f({{}}) = {empty * self.grain}"
            )
        if len(ids) > FULLY_CHECKED_BUYERS:
            oracle = Oracle(ids, rank_of)
            spot_check(ids, oracle.rank_of)
            return oracle
        ranks = [rank_of(mask) for mask in range(1 << len(ids))]
        require_polymatroid(ids, ranks, self.grain)
        return Listed(ranks)
