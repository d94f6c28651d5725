"""A user's own claim about a stated outcome."""

from proofs_checks.checks.verdict import Verdict
from proofs_checks.harness.users_claim import UsersClaim
from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.question import Loader


class OwnClaim:
    def __init__(self, name: str, load: Loader) -> None:
        self._name, self._claim = name, UsersClaim.of(load())

    def __call__(self, market: Market, outcome: Outcome) -> Verdict:
        return self._claim.verdict(self._name, market, outcome)
