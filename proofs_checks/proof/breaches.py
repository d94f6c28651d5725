"""Running the checks on terms, to get the condition under which each claim is broken."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from itertools import islice

from proofs_checks.checks import Claim
from proofs_checks.checks.case import Case, case_on
from proofs_checks.checks.delivery import Shortfall, dues_of_each_delivery
from proofs_checks.model.market import Market
from proofs_checks.model.money import Amount, Exact, Truth
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.trace import Step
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
    def rivals(self) -> list[tuple[Sequence[Exact], Amount]]:
        """Which allocation is optimal varies, so all that sell everything are rivals."""
        return [self.rival(n) for n in self.allocations() if sum(n) == self.supply.total]

    def short_of_reserves(self) -> Shortfall:
        """The claim is broken where each delivery has a buyer who pays too little."""
        grains = [*[0] * self.sellers, *self.grains[self.sellers :]]
        deliveries = dues_of_each_delivery(self.stalls, grains, [0] * len(grains))
        every = list(islice(deliveries, MOST_ALLOCATIONS + 1))
        if len(every) > MOST_ALLOCATIONS:
            raise TooManyAllocationsError(f"there are over {MOST_ALLOCATIONS:,} deliveries to try")
        self.collected.append(
            all_of(
                any_of(text_of(self.payments[i] < dues[i] * self.grain) for i in self.buyers)
                for dues in sorted(set(every))
            )
        )
        return Shortfall(taken={})

    def breach_of(self, name: str, claim: Claim) -> str:
        self.collected = []
        if claim.check(self).status != "holds":
            return "true"
        if name == "pareto_optimality":
            self.collected.append(dominance(self))
        return any_of(self.collected)


def symbolic_case(
    market: Market,
    values: Sequence[Amount],
    budgets: Sequence[Amount | None],
    units: Sequence[Exact],
    payments: Sequence[Amount],
    trace: Sequence[Step] | None = None,
    tick: Exact | None = None,
) -> SymbolicCase:
    """The case of the market's supply and these terms, which are the buyers' alone."""
    case = case_on(market, values, budgets, units, payments, trace, tick)
    parts = {part.name: getattr(case, part.name) for part in fields(case)}
    return SymbolicCase(**parts, allocations=_allocations_of(case.supply))


_allocations_of = lru_cache(maxsize=1)(Allocations)  # a walk stays on one supply


def other_payments(size: int) -> list[str]:
    """The free variables of `dominance`, for this many buyers."""
    return [f"other_payment{i}" for i in range(size)]


def dominance(case: SymbolicCase) -> str:
    """The definition: some outcome is as good for all, the seller included, and better for one."""
    others = zip(case.buyers, other_payments(len(case.buyers)), strict=True)
    payments: dict[int, Amount] = {i: Term(name) for i, name in others}
    affordable = [p <= b for i, p in payments.items() if (b := case.budgets[i]) is not None]
    takings = sum(payments.values()) - sum(case.payments[case.sellers :])
    options = []
    for grains in case.allocations():
        changes = [
            value * (amount * case.grain - units)
            for value, amount, units in zip(case.values, grains, case.units, strict=True)
        ]
        gains = [changes[i] - payment + case.payments[i] for i, payment in payments.items()]
        gains.append(takings + sum(changes[: case.sellers]))
        better = any_of(text_of(gain > 0) for gain in gains)
        options.append(all_of([*(text_of(gain >= 0) for gain in gains), better]))
    return all_of([*map(text_of, affordable), any_of(options)])
