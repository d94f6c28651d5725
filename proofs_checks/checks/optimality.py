"""The evidence that an allocation has the greatest liquid welfare, however it was found."""

from collections.abc import Sequence

from proofs_checks.model.money import Exact
from proofs_checks.model.polymatroid import Polymatroid


def is_liquid_optimum(
    supply: Polymatroid,
    values: Sequence[Exact],
    budgets: Sequence[Exact | None],
    units: Sequence[int],
) -> bool:
    """Liquid values are concave, so on a polymatroid it is enough that no one unit moves better."""

    def adds(i: int, held: int) -> Exact:
        budget = budgets[i]
        return values[i] if budget is None else max(0, min(values[i], budget - values[i] * held))

    if min(units) < 0 or supply.overfull(units):
        return False
    exchanges = supply.exchanges(units)
    gains = [adds(i, held) for i, held in enumerate(units)]
    losses: list[Exact] = exchanges.extremes(lambda j: adds(j, units[j] - 1), min)
    return not any(gains[i] for i in exchanges.unsaturated) and all(
        max(map(gains.__getitem__, takers)) <= loss
        for (takers, _), loss in zip(exchanges.groups, losses, strict=True)
    )
