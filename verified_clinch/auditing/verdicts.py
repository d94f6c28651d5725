"""The verdicts on one stated outcome."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.verdict import Verdict, undecided
from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.market import Market
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.outcome import Outcome
from proofs_checks.proof.trial import LIES
from verified_clinch.auditing.follows import Follows
from verified_clinch.auditing.own_claims import OwnClaim
from verified_clinch.claims import ALWAYS, FOLLOWS, Asked, about_outcomes

_CENT = Fraction(1, 100)
_ROUNDING = ". This is small enough to be rounding: it goes away with --tolerance 0.01"
# These say what the auctioneer did with the bids. She never saw the values.
_ABOUT_BIDS = (FOLLOWS, "clinching_outcome", "tight_sets", "trace_replay")


class Auditor:
    """Judges outcomes on the terms that a user set. A worker who gets one loads her code anew."""

    def __init__(
        self,
        asked: Asked,
        tolerance: MoneyLike = 0,
        by: str = "bids",
        default: Sequence[str] | None = None,
    ) -> None:
        if by not in ("bids", "values"):
            raise InputError(f"--by takes bids or values, not {quoted(by)}")
        self.asked, self.by, self.default = asked, by, default
        self.tolerance = non_negative(tolerance, "the tolerance")
        with located("--follows"):
            self._follows = asked.rule and Follows(asked.rule)
        self._own = {name: OwnClaim(name, load) for name, load in asked.own.items()}

    def __reduce__(self) -> tuple[type["Auditor"], tuple[object, ...]]:
        return Auditor, (self.asked, self.tolerance, self.by, self.default)

    def __call__(self, market: Market, outcome: Outcome) -> dict[str, Verdict]:
        names = self.asked.names(self.default or _default(market, outcome))
        checks = self._judged(market, outcome, names, self.tolerance)
        broken = [n for n, v in checks.items() if v.status == "violated" and n not in self._own]
        if broken and not self.tolerance:
            lenient = self._judged(market, outcome, broken, _CENT)
            for name in broken:
                if lenient[name].status == "holds":
                    message = f"{checks[name].message}{_ROUNDING}"
                    checks[name] = replace(checks[name], message=message)
        return checks

    def judged_market(self, market: Market) -> Market:
        """The market with the amounts that the claims go by."""
        if self.by == "bids" or not has_false_bids(market):
            return market
        return Market([replace(buyer, bid=buyer.value) for buyer in market.buyers], market.supply)

    def _judged(
        self, market: Market, outcome: Outcome, names: list[str], tolerance: Fraction
    ) -> dict[str, Verdict]:
        judged = self.judged_market(market)
        on_bids = [name for name in names if name in _ABOUT_BIDS and judged is not market]
        claims = about_outcomes(name for name in names if name not in on_bids)
        checks = judge(case_of(judged, outcome, tolerance), claims)
        if on_bids:
            checks |= judge(case_of(market, outcome, tolerance), about_outcomes(on_bids))
        for name in names:
            if name in LIES:
                checks[name] = undecided(
                    "one outcome cannot show what a lie would get; use deviate"
                )
            elif name in self._own:
                checks[name] = self._own[name](judged, outcome)
            elif name == FOLLOWS and self._follows:
                checks[name] = self._follows(market, outcome, tolerance)
        return checks

    def basis(self) -> str:
        """What to say where bids differ from values."""
        if self.by == "bids":
            return "the checks use bids. --by values would use values."
        return "the checks use values" + ", and the rule gets the bids" * bool(self._follows) + "."


def _default(market: Market, outcome: Outcome) -> list[str]:
    return ALWAYS if outcome.trace is None else [*ALWAYS, "tight_sets", "trace_replay"]


def has_false_bids(market: Market) -> bool:
    return any(buyer.bid is not buyer.value and buyer.bid != buyer.value for buyer in market.buyers)
