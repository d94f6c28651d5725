"""The claim `total_budget`: nobody's payments over all auctions pass her budget."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from proofs_checks.checks.verdict import HOLDS, plural, undecided, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import shown
from verified_clinch.auditing.tally import Batch, Payment, Place
from verified_clinch.claims import TOTAL_BUDGET


class Accounts:
    """Takes payments in the order of their auctions. A refund may bring a buyer back in."""

    def __init__(self, budgets: Mapping[str, Fraction | None], tolerance: Fraction) -> None:
        self._budgets, self._tolerance = budgets, tolerance
        self._paid: defaultdict[str, Fraction] = defaultdict(Fraction)
        self._bills = Counter[str]()
        self._over_since: dict[str, Payment] = {}

    def enter(self, payments: Iterable[Payment]) -> None:
        for payment in payments:
            buyer = payment.buyer
            self._paid[buyer] += payment.amount
            self._bills[buyer] += 1
            if (budget := self._budgets.get(buyer)) is None:
                continue
            if self._paid[buyer] > (budget + self._bills[buyer] * self._tolerance):
                self._over_since.setdefault(buyer, payment)
            else:
                self._over_since.pop(buyer, None)

    def closed(self, auctions: int) -> Batch:
        """The claim is broken in each auction at which someone passes her budget for good."""
        batch, everyone = Batch(), list(self._over_since)
        for buyer, payment in self._over_since.items():
            paid, budget = self._paid[buyer], self._budgets[buyer] or Fraction(0)
            verdict = violated(
                f"{buyer} passes a total budget of {shown(budget)} here, and pays {shown(paid)} "
                f"in all, which is {shown(paid - budget)} too much",
                buyer=buyer,
                **payment.place.entry,
                paid=paid,
                budget=budget,
                all=[buyer],
            )
            batch.violation(payment.place, TOTAL_BUDGET, verdict, paid - budget)
            if buyer == everyone[0]:
                first = replace(verdict, witness={**(verdict.witness or {}), "all": everyone})
                batch.firsts[TOTAL_BUDGET, "violated"] = payment.place, first
        places = [payment.place for payment in self._over_since.values()]
        broken = len({line if auction is None else auction for line, auction in places})
        rest = HOLDS
        if self._paid and self._paid.keys().isdisjoint(self._budgets):
            rest = undecided("none of those who paid is among the total budgets; do the ids match?")
        batch.firsts[TOTAL_BUDGET, rest.status] = Place(1), rest
        batch.counts.update({(TOTAL_BUDGET, "violated"): broken})
        batch.counts.update({(TOTAL_BUDGET, rest.status): auctions - broken})
        return batch

    @property
    def notes(self) -> list[str]:
        free = [buyer for buyer in self._paid if buyer not in self._budgets]
        whom = f"{plural(len(free), 'paying buyer')}: {set_text(free)}"
        return [f"No total budget is given for {whom}."] * bool(free)
