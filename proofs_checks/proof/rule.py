"""The claim `follows` on one market: a mechanism gives what a rule gives, in expectation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice, permutations

from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.harness.mechanism import Mechanism, MechanismError, Play, Player
from proofs_checks.model.market import Market
from proofs_checks.model.money import shown
from proofs_checks.model.quantities import units_text

FOLLOWS = "follows"
MOST_RELISTED = 6
TOO_MANY_LISTINGS = f"--any-ties tries every listing, which is for at most {MOST_RELISTED} buyers"


@dataclass(frozen=True)
class Rule:
    name: str
    mechanism: Mechanism
    any_ties: bool
    any_draw: bool = False  # for a black box, of whose chances one outcome shows nothing

    def listings(self, size: int) -> Iterator[Sequence[int]]:
        """The orders in which the rule may be given the buyers, their own first."""
        return permutations(range(size)) if self.any_ties else iter([range(size)])

    def verdict(self, player: Player, market: Market) -> Verdict:
        """Under `any_ties`, each outcome that the player can draw may have a listing of its own."""
        stated, size = player.expect(market), len(market.buyers)
        try:
            ruled = self._ruled(market, range(size))
            if any(not _differing(play, stated) for play in ruled):
                return HOLDS
            if self.any_ties and size > MOST_RELISTED:
                return undecided(TOO_MANY_LISTINGS)
            for listing in islice(self.listings(size), 1, None):
                ruled += self._ruled(market, listing)
        except MechanismError as error:
            return undecided(f"the rule fails: {error}")

        def is_ruled(play: Play) -> bool:
            return any(not _differing(other, play) for other in ruled)

        if is_ruled(stated) or (self.any_ties and all(map(is_ruled, player.possible(market)))):
            return HOLDS
        wrong, due, given = _differing(ruled[0], stated), ruled[0].outcome, stated.outcome
        name = max(wrong, key=lambda name: due.allocation[name] > given.allocation.get(name, 0))
        terms = "no listing of the buyers gives this outcome; in the order listed, " * self.any_ties
        terms += "in expectation, " * bool(stated.highest or ruled[0].highest)
        return violated(
            f"{terms}{self.name} gives {name} {units_text(due.allocation[name])} for "
            f"{shown(due.payments[name])}, not {shown(given.allocation.get(name, 0))} for "
            f"{shown(given.payments.get(name, 0))}",
            allocation=dict(due.allocation),
            payments=dict(due.payments),
            buyer=name,
            all=wrong,
        )

    def _ruled(self, market: Market, listing: Sequence[int]) -> list[Play]:
        """The outcome in expectation, and those of single draws where they count."""
        mechanism = accepting(self.mechanism, listed := relisted(market, listing))
        mean = mechanism.read_exactly.expect(listed)
        return [mean, *(mechanism.possible(listed) if self.any_draw and mean.highest else ())]


def accepting(rule: Mechanism, market: Market) -> Mechanism:
    """The rule, set to take a type of number that it does not refuse on this market."""
    for fitted in rule, rule.taking(Decimal), rule.taking(float):
        try:
            fitted.play(market)
        except MechanismError as error:
            if isinstance(error.__cause__, TypeError | AttributeError):
                continue
        return fitted
    return rule


def relisted(market: Market, listing: Sequence[int]) -> Market:
    return Market([market.buyers[i] for i in listing], market.supply)


def _differing(ruled: Play, stated: Play) -> list[str]:
    due, given = ruled.outcome, stated.outcome
    return [
        name
        for name, units in due.allocation.items()
        if units != given.allocation.get(name, 0)
        or abs(due.payments[name] - given.payments.get(name, 0)) > ruled.noise + stated.noise
    ]
