"""Running the checks on terms, to get the condition under which each claim is broken."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from proofs_checks.checks import Claim
from proofs_checks.checks.case import Case
from proofs_checks.model.money import Amount, Truth
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.symbolic.linear import all_of, any_of
from proofs_checks.symbolic.terms import Term, text_of

MOST_ALLOCATIONS = 5000


class TooManyAllocationsError(Exception):
    pass


class Allocations:
    """All that a supply allows. Definitions that speak of every allocation range over these."""

    def __init__(self, supply: Polymatroid) -> None:
        self._supply = supply

    @cached_property
    def _first(self) -> list[list[int]]:
        return list(islice(self._supply.allocations(), MOST_ALLOCATIONS + 1))

    def __call__(self) -> list[list[int]]:
        if len(self._first) > MOST_ALLOCATIONS:
            raise TooManyAllocationsError(
                f"the supply allows more than {MOST_ALLOCATIONS:,} allocations to compare with"
            )
        return self._first


@dataclass
class SymbolicCase(Case):
    allocations: Allocations
    collected: list[str] = field(default_factory=list)

    def breach(self, condition: Truth) -> bool:
        if condition is not False:
            self.collected.append(text_of(condition))
        return False

    @cached_property
    def rivals(self) -> list[tuple[Sequence[int], Amount]]:
        """Which allocation is optimal varies, so all that sell everything are rivals."""
        full = [units for units in self.allocations() if sum(units) == self.supply.total]
        return [(units, self.liquid_welfare_of(units)) for units in full]

    def breach_of(self, name: str, claim: Claim) -> str:
        self.collected = []
        if claim.check(self).status != "holds":
            return "true"
        if name == "pareto_optimality":
            self.collected.append(dominance(self))
        return any_of(self.collected)


def other_payments(size: int) -> list[str]:
    """The free variables of `dominance`."""
    return [f"other_payment{i}" for i in range(size)]


def dominance(case: SymbolicCase) -> str:
    """The definition: some outcome is as good for all, the seller included, and better for one."""
    payments: list[Amount] = [Term(name) for name in other_payments(len(case.ids))]
    affordable = [p <= b for p, b in zip(payments, case.budgets, strict=True) if b is not None]
    options = []
    for units in case.allocations():
        gains = [
            value * (units[i] - case.units[i]) - payments[i] + case.payments[i]
            for i, value in enumerate(case.values)
        ]
        gains.append(sum(payments) - sum(case.payments))
        better = any_of(text_of(gain > 0) for gain in gains)
        options.append(all_of([*(text_of(gain >= 0) for gain in gains), better]))
    return all_of([*map(text_of, affordable), any_of(options)])
