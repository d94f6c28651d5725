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
    units = [0] * supply.size

    def served(first: int) -> int:
        caps = [0] * supply.size
        for _, i, wanted in offers[:first]:
            caps[i] += wanted
        return supply.most(caps)

    def share_out(start: int, stop: int, before: int, after: int) -> None:
        """Each offer gets what it adds to those before it. A stretch that adds all it asks for,
        or nothing, needs no closer look, so one pool takes a logarithmic number of questions."""
        stretch = offers[start:stop]
        if after - before == sum(wanted for _, _, wanted in stretch):
            for _, i, wanted in stretch:
                units[i] += wanted
        elif len(stretch) == 1:
            units[stretch[0][1]] += after - before
        elif after != before:
            middle = (start + stop) // 2
            between = served(middle)
            share_out(start, middle, before, between)
            share_out(middle, stop, between, after)

    share_out(0, len(offers), 0, served(len(offers)))
    return units
