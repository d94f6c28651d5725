"""Each unit goes where it adds the most liquid welfare, and each pays all that she can for hers."""

from proofs_checks.model.money import Amount
from proofs_checks.prover.mechanism import Award, SupplyView
from verified_clinch.mechanisms.greedy import room_for


def greedy_liquid_welfare(bids: list[Amount], budgets: list[Amount], supply: SupplyView) -> Award:
    units = [0] * len(bids)

    def worth(i: int, amount: int) -> Amount:
        return min(bids[i] * amount, budgets[i])

    while takers := [i for i in range(len(bids)) if room_for(i, units, supply)]:
        units[max(takers, key=lambda i: worth(i, units[i] + 1) - worth(i, units[i]))] += 1
    return units, [worth(i, amount) for i, amount in enumerate(units)]
