"""The verdicts on one stated outcome."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from proofs_checks.checks import judge
from proofs_checks.checks.case import case_of
from proofs_checks.checks.defaults import always
from proofs_checks.checks.verdict import Verdict, undecided
from proofs_checks.model.errors import InputError, located, quoted
from proofs_checks.model.grid import rounded_down, tick_of
from proofs_checks.model.market import Market
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import positive
from proofs_checks.proof.rule import FOLLOWS
from proofs_checks.proof.trial import LIES
from verified_clinch.auditing.follows import Follows
from verified_clinch.auditing.own_claims import OwnClaim
from verified_clinch.claims import Asked, about_outcomes

_CENT = Fraction(1, 100)
_ROUNDING = ". This is small enough to be rounding: it goes away with --tolerance 0.01"
_NO_LIES = undecided("one outcome cannot show what a lie would get; use deviate")
# These say what the auctioneer did with the bids. She never saw the values.
_ABOUT_BIDS = (FOLLOWS, "clinching_outcome", "tight_sets", "trace_replay")


class Auditor:
    """Judges outcomes on the terms that a user set. A worker who gets one loads her code anew."""

    def __init__(
        self,
        asked: Asked,
        tolerance: MoneyLike = 0,
        by: str = "bids",
        tick: MoneyLike | None = None,
        default: Sequence[str] | None = None,
    ) -> None:
        if by not in ("bids", "values"):
            raise InputError(f"--by takes bids or values, not {quoted(by)}")
        self.asked, self.by, self.default = asked, by, default
        self.tolerance = non_negative(tolerance, "the tolerance")
        self.tick = None if tick is None else positive(tick, "the tick")
        with located("--follows"):
            self._follows = asked.rule and Follows(asked.rule, self.tick)
        self._own = {name: OwnClaim(name, load) for name, load in asked.own.items()}

    def __reduce__(self) -> tuple[type["Auditor"], tuple[object, ...]]:
        return Auditor, (self.asked, self.tolerance, self.by, self.tick, self.default)

    def __call__(self, market: Market, outcome: Outcome) -> dict[str, Verdict]:
        if self.tick:
            tick_of(self.tick, market)
        names = self.asked.names(self.default or self._usual(market, outcome))
        checks = self._judged(market, outcome, names, self.tolerance)
        broken = [n for n, v in checks.items() if v.status == "violated" and n not in self._own]
        if broken and not self.tolerance:
            lenient = self._judged(market, outcome, broken, _CENT)
            for name in broken:
                if lenient[name].status == "holds":
                    message = f"{checks[name].message}{_ROUNDING}"
                    checks[name] = replace(checks[name], message=message)
        return checks

    def _usual(self, market: Market, outcome: Outcome) -> list[str]:
        traced = ["trace_replay"] if self.tick or outcome.tick else ["tight_sets", "trace_replay"]
        return [*always(market, self.tick), *traced * (outcome.trace is not None)]

    def judged_market(self, market: Market, by: str | None = None) -> Market:
        """The market whose bids are the amounts that the claims go by."""
        by_values = (by or self.by) == "values" and has_false_bids(market)
        if not by_values and not self._rounds(market):
            return market
        amounts = [buyer.value if by_values else buyer.bid for buyer in market.buyers]
        bids = [rounded_down(amount, self.tick) for amount in amounts] if self.tick else amounts
        buyers = [replace(b, bid=Fraction(bid)) for b, bid in zip(market.buyers, bids, strict=True)]
        return Market(buyers, market.supply)

    def _rounds(self, market: Market) -> bool:
        return bool(self.tick and any(buyer.bid % self.tick for buyer in market.buyers))

    def _judged(
        self, market: Market, outcome: Outcome, names: list[str], tolerance: Fraction
    ) -> dict[str, Verdict]:
        judged = self.judged_market(market)
        as_bid = judged if self.by == "bids" else self.judged_market(market, "bids")
        on_bids = [name for name in names if name in _ABOUT_BIDS and judged is not as_bid]
        claims = about_outcomes(name for name in names if name not in on_bids)
        checks = judge(case_of(judged, outcome, tolerance, self.tick), claims)
        if on_bids:
            checks |= judge(case_of(as_bid, outcome, tolerance, self.tick), about_outcomes(on_bids))
        for name in names:
            if name in LIES:
                checks[name] = _NO_LIES
            elif name in self._own:
                checks[name] = self._own[name](judged, outcome)
            elif name == FOLLOWS and self._follows:
                checks[name] = self._follows(as_bid, outcome, tolerance)
        return checks

    def notes(self, market: Market, outcome: Outcome) -> Iterator[str]:
        """What the verdicts on this outcome rest on. Each has a place for saying how often."""
        if has_false_bids(market):
            basis = "bids. --by values would use values" if self.by == "bids" else "values"
            rule = ", and the rule gets the bids" * bool(self.by == "values" and self._follows)
            yield f"Some bids differ from values{{}}: the checks use {basis}{rule}."
        if self.tick and self._rounds(market):
            yield "Some bids are off the grid{}, and are rounded down."
        if outcome.tick and not self.tick:
            yield "The outcome was run on a grid{}; --tick would judge it by the rounded bids."


def has_false_bids(market: Market) -> bool:
    return any(buyer.bid is not buyer.value and buyer.bid != buyer.value for buyer in market.buyers)
