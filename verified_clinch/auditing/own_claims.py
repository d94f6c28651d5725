"""A user's own claim about an outcome: a function that says whether it holds."""

import math
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from fractions import Fraction

from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided, violated
from proofs_checks.harness.user_code import raised_at
from proofs_checks.model.errors import quoted
from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.question import Loader


class OwnClaim:
    def __init__(self, name: str, load: Loader) -> None:
        self._name = name
        self._function: Callable[..., object] = load().function

    def __call__(self, market: Market, outcome: Outcome) -> Verdict:
        buyers = market.buyers
        try:
            with redirect_stdout(sys.stderr):  # standard output is for our results
                answer = self._function(
                    [buyer.bid for buyer in buyers],
                    [math.inf if buyer.budget is None else buyer.budget for buyer in buyers],
                    SupplyView(market),
                    [outcome.allocation.get(buyer.id, 0) for buyer in buyers],
                    [outcome.payments.get(buyer.id, Fraction(0)) for buyer in buyers],
                )
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            return undecided(raised_at(error).removeprefix("the mechanism: "))
        # A forgotten `return`, or a generator that was meant for `all`, is no answer.
        if type(answer).__name__ not in ("bool", "bool_"):  # NumPy has its own
            return undecided(f"{self._name} must return True or False, not {quoted(answer)}")
        if answer:
            return HOLDS
        stated = {"allocation": dict(outcome.allocation), "payments": dict(outcome.payments)}
        return violated(f"{self._name} is false where {_in_words(outcome)}", outcome=stated)


def _in_words(outcome: Outcome, most: int = 4) -> str:
    shares = [
        f"{name} gets {plural(shown(units), 'unit')} for {shown(paid)}"
        for name in {**outcome.allocation, **outcome.payments}
        for units, paid in [(outcome.allocation.get(name, 0), outcome.payments.get(name, 0))]
        if units or paid
    ]
    return ", ".join(shares[:most]) + ", ..." * (len(shares) > most) or "nothing is sold"
