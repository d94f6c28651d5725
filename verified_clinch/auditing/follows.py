"""The claim `follows`: a stated outcome is the one that a rule gives."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import units_text
from proofs_checks.proof.question import NamedRule
from proofs_checks.proof.rule import relisted
from verified_clinch.auditing.listings import Listing, Listings
from verified_clinch.auditing.rulings import Ruling, Rulings, Shares, shares_of

MOST_LISTINGS = 5040
_FEW_LISTINGS = 24


class Follows:
    """One outcome cannot show how often it comes, so any draw of the rule will do."""

    def __init__(self, rule: NamedRule, tick: Exact | None = None) -> None:
        self._rule, self._rulings = rule, Rulings(rule, tick)

    def __call__(self, market: Market, outcome: Outcome, tolerance: Exact) -> Verdict:
        stated, rulings = shares_of(market, outcome), self._rulings
        if rulings.gives_at_once(market, stated):
            return HOLDS
        try:
            possible = rulings.possible(market)
            for ruling in chain(possible, rulings.other_readings(market)):
                if _agree(ruling, stated, tolerance):
                    return HOLDS
            terms = self._terms_without(market, stated, tolerance) if self._rule.any_ties else ""
        except MechanismError as error:
            return undecided(f"the rule cannot be followed: {error}")
        if isinstance(terms, Verdict):
            return terms
        if len(possible) > 1:
            terms += "no draw gives this outcome; with one of them, "
        closest = min(possible, key=lambda ruling: len(_differing(ruling, stated, tolerance)))
        ids, ruled = [buyer.id for buyer in market.buyers], closest.shares
        wrong = _differing(closest, stated, tolerance)
        i = max(wrong, key=lambda i: (ruled[i][0] > stated[i][0], abs(ruled[i][1] - stated[i][1])))
        return violated(
            f"{terms}{self._rule.name} gives {ids[i]} {units_text(ruled[i][0])} for "
            f"{shown(ruled[i][1])}, not {shown(stated[i][0])} for {shown(stated[i][1])}",
            allocation={name: units for name, (units, _) in zip(ids, ruled, strict=True)},
            payments={name: paid for name, (_, paid) in zip(ids, ruled, strict=True)},
            buyer=ids[i],
            all=[ids[j] for j in wrong],
        )

    def _terms_without(self, market: Market, stated: Shares, tolerance: Exact) -> Verdict | str:
        """Look for a listing that gives the outcome. If there is none, say which were tried."""
        listings = Listings(market)
        kinds, seen = listings.kinds, set[tuple[object, ...]]()
        sought = _by_kind(stated, kinds)

        def found_among(candidates: Iterable[Listing]) -> bool:
            for listing in candidates:
                for shares, noise in self._rulings.possible(relisted(market, listing)):
                    in_order = [share for _, share in sorted(zip(listing, shares, strict=True))]
                    seen.add(tuple(ruled := _by_kind(in_order, kinds)))
                    if _agree(Ruling(ruled, noise), sought, tolerance):
                        return True
            return False

        everyone = listings.count(listings.everyone, MOST_LISTINGS)
        if found_among(_likeliest(market, stated, listings)):
            return HOLDS
        if (
            everyone > _FEW_LISTINGS
            and listings.count(listings.ties, MOST_LISTINGS) <= MOST_LISTINGS
        ):
            if found_among(listings.within(listings.ties)):
                return HOLDS
            by_ties = len(seen)
            if found_among(listings.probes()):
                return HOLDS
            if len(seen) == by_ties:  # the order seems to matter only among equal bids
                return "no order of equal bids gives this outcome, nor any other that was tried; "
        if everyone > MOST_LISTINGS:
            return undecided(
                "the listings that were tried give other outcomes, and all are too many"
            )
        if found_among(listings.within(listings.everyone)):
            return HOLDS
        return "no listing of the buyers gives this outcome; in the order listed, "


def _differing(ruling: Ruling, stated: Shares, tolerance: Exact) -> list[int]:
    slack = tolerance + ruling.noise
    return [
        i
        for i, (first, second) in enumerate(zip(ruling.shares, stated, strict=True))
        if first != second and (first[0] != second[0] or abs(first[1] - second[1]) > slack)
    ]


def _agree(ruling: Ruling, stated: Shares, tolerance: Exact) -> bool:
    return ruling.shares == stated or not _differing(ruling, stated, tolerance)


def _by_kind(shares: Shares, kinds: Sequence[Sequence[int]]) -> Shares:
    """The same for two outcomes that differ only by swapping buyers who look the same."""
    return list(chain.from_iterable(sorted(shares[i] for i in kind) for kind in kinds))


def _likeliest(market: Market, stated: Shares, listings: Listings) -> Iterator[Listing]:
    """Ties that go to those who were served best, whether a rule favours the first or the last."""
    service = [
        (buyer.limit == units, units, paid)
        for buyer, (units, paid) in zip(market.buyers, stated, strict=True)
    ]
    return (listings.ties_by(service, reverse) for reverse in (True, False))
