"""A user's own claim about a stated outcome."""

from proofs_checks.checks.verdict import HOLDS, Verdict
from proofs_checks.harness.mechanism import amounts_of
from proofs_checks.harness.users_claim import UsersClaim
from proofs_checks.model.market import Market
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.question import Loader
from proofs_checks.symbolic.recorder import Bounds, Recorder


class OwnClaim:
    def __init__(self, name: str, load: Loader) -> None:
        self._name, self._claim = name, UsersClaim.of(load())

    def __call__(self, market: Market, outcome: Outcome) -> Verdict:
        verdict = self._claim.verdict(self._name, market, outcome)
        return (
            HOLDS if verdict.status == "violated" and self._is_noise(market, outcome) else verdict
        )

    def _is_noise(self, market: Market, outcome: Outcome) -> bool:
        """Whether the claim is true once its floats are read as exact numbers."""
        stated = [
            [part.get(buyer.id, 0) for buyer in market.buyers]
            for part in (outcome.allocation, outcome.payments)
        ]
        tipped = self._claim.attempt(Recorder({}, Bounds()), *amounts_of(market), *stated).tipped
        return bool(tipped and tipped.units[0])
