"""Refusing a rank function that is no polymatroid, with the sets that show it."""

import random
from collections.abc import Callable, Iterable, Sequence

from proofs_checks.model.errors import InputError
from proofs_checks.model.money import Exact
from proofs_checks.model.quantities import exact_text
from proofs_checks.model.shapes.listed import members

SAMPLED_CHAINS = 100


def set_text(ids: Iterable[str]) -> str:
    """A set of buyers as people write it, shortened if it is long."""
    names = list(ids)
    more = f", and {len(names) - 40:,} more" if len(names) > 40 else ""
    return "{" + ", ".join(names[:40]) + more + "}"


def _fact(ids: Sequence[str], rank_of: Callable[[int], Exact], mask: int) -> str:
    return f"f({set_text(ids[i] for i in members(mask))}) = {exact_text(rank_of(mask))}"


def require_monotone(
    ids: Sequence[str], rank_of: Callable[[int], Exact], mask: int, i: int
) -> None:
    if rank_of(mask | 1 << i) < rank_of(mask):
        raise InputError(
            f"the supply is not monotone: {_fact(ids, rank_of, mask)}, "
            f"but {_fact(ids, rank_of, mask | 1 << i)}"
        )


def require_diminishing(
    ids: Sequence[str], rank_of: Callable[[int], Exact], small: int, large: int, i: int
) -> None:
    """Buyer i must add no more to the set `large` than to its subset `small`."""
    bit = 1 << i
    if rank_of(large | bit) - rank_of(large) > rank_of(small | bit) - rank_of(small):
        a, b, c, d = (_fact(ids, rank_of, s) for s in (small, small | bit, large, large | bit))
        raise InputError(
            f"the supply is not submodular: {ids[i]} adds more to a larger set, "
            f"as {a} and {b}, but {c} and {d}"
        )


def require_polymatroid(ids: Sequence[str], ranks: Sequence[int], grain: Exact = 1) -> None:
    """Check every set. Neighbouring sets suffice: both axioms follow from their local forms."""

    def in_units(mask: int) -> Exact:
        return ranks[mask] * grain

    for mask, rank in enumerate(ranks):
        outside = [i for i in range(len(ids)) if not mask >> i & 1]
        for k, i in enumerate(outside):
            gain = ranks[mask | 1 << i] - rank
            if gain < 0:
                require_monotone(ids, in_units, mask, i)
            for j in outside[:k]:
                if ranks[mask | 1 << i | 1 << j] - ranks[mask | 1 << j] > gain:
                    require_diminishing(ids, in_units, mask, mask | 1 << j, i)


def spot_check(ids: Sequence[str], rank_of: Callable[[int], int]) -> None:
    """Where sets are too many: check all pairs, and each buyer along seeded growing chains."""
    everyone = (1 << len(ids)) - 1
    for i in range(len(ids)):
        require_monotone(ids, rank_of, everyone ^ 1 << i, i)
        for j in range(i):
            require_diminishing(ids, rank_of, 0, 1 << j, i)
            require_diminishing(ids, rank_of, everyone ^ 1 << i ^ 1 << j, everyone ^ 1 << i, i)
    shuffler = random.Random(0)
    for chain in range(max(SAMPLED_CHAINS, len(ids))):
        i, mask = chain % len(ids), 0
        for j in shuffler.sample(range(len(ids)), len(ids)):
            if j != i:
                require_monotone(ids, rank_of, mask, j)
                require_diminishing(ids, rank_of, mask, mask | 1 << j, i)
                mask |= 1 << j
