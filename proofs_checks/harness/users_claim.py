"""A user's own claim about an outcome: a function that says whether it holds."""

from typing import Any

from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.harness.mechanism import NO_DRAWS, Mechanism, MechanismError, amounts_of
from proofs_checks.harness.results import Result
from proofs_checks.harness.users_function import UsersFunction
from proofs_checks.model.errors import quoted
from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import units_text
from proofs_checks.model.supply_view import Decision
from proofs_checks.symbolic.recorder import Bounds, Recorder


class UsersClaim(UsersFunction):
    """It takes the units and payments too. Its decision's only unit is 1 if it holds."""

    @classmethod
    def of(cls, loaded: Mechanism) -> "UsersClaim":
        return cls(loaded.function, loaded.folder)

    def verdict(self, name: str, market: Market, outcome: Outcome) -> Verdict:
        units = [outcome.allocation.get(buyer.id, 0) for buyer in market.buyers]
        payments = [outcome.payments.get(buyer.id, 0) for buyer in market.buyers]
        arguments = (*amounts_of(market), units, payments)
        try:
            result, _ = self._on_numbers(arguments, NO_DRAWS)
        except MechanismError as error:
            return undecided(str(error))
        if result.decision.units[0]:
            return HOLDS
        if (exactly := self.attempt(Recorder({}, Bounds()), *arguments).tipped) and exactly.units[
            0
        ]:
            return HOLDS  # only the rounding of its floats made it false
        stated = {"allocation": dict(outcome.allocation), "payments": dict(outcome.payments)}
        return violated(f"{name} is false where {_in_words(outcome)}", outcome=stated)

    def _given(self, arguments: Any, symbolic: bool) -> tuple[Any, ...]:
        *market, units, payments = super()._given(arguments, symbolic)
        return *market, list(units), self._amounts(payments, symbolic)

    def _read(self, returned: Any, size: int) -> Result:
        # A forgotten `return`, or a generator that was meant for `all`, is no answer.
        if type(returned).__name__ not in ("bool", "bool_"):  # NumPy has its own
            what = quoted(returned) if returned is None else f"a {type(returned).__name__}"
            raise MechanismError(f"a claim must return True or False, not {what}")
        return Result(Decision([int(returned)], []))


def _in_words(outcome: Outcome, most: int = 4) -> str:
    shares = [
        f"{name} gets {units_text(units)} for {shown(paid)}"
        for name in {**outcome.allocation, **outcome.payments}
        for units, paid in [(outcome.allocation.get(name, 0), outcome.payments.get(name, 0))]
        if units or paid
    ]
    return ", ".join(shares[:most]) + ", ..." * (len(shares) > most) or "nothing is sold"
