"""An allocation of the greatest liquid welfare, by the greedy method of Proposition 5.8."""

from collections.abc import Sequence
from operator import itemgetter

from proofs_checks.model.money import Exact
from proofs_checks.model.polymatroid import Polymatroid


def liquid_optimum(
    supply: Polymatroid, values: Sequence[Exact], budgets: Sequence[Exact | None]
) -> list[int]:
    # Each buyer makes two offers: her value for the units that her budget covers in full, and
    # what is then left of it for one more.
    offers = []
    for i, (value, budget) in enumerate(zip(values, budgets, strict=True)):
        if budget is None or not value:
            offers.append((value, i, supply.total))
        else:
            covered = int(budget // value)
            offers += [(value, i, covered), (budget - covered * value, i, 1)]
    offers.sort(key=itemgetter(0), reverse=True)
    return supply.serve((i, wanted) for _, i, wanted in offers)
