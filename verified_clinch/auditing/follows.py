"""The claim `follows`: a stated outcome is the one that a rule gives."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from gmpy2 import mpq

from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided, violated
from proofs_checks.harness.mechanism import MechanismError
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.model.market import Market
from proofs_checks.model.money import Exact, fraction, shown
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.proof.question import NamedRule
from verified_clinch.auditing.listings import Listing, Listings
from verified_clinch.mechanisms.clinching import clinching

Shares: TypeAlias = list[tuple[Exact, Fraction]]  # each buyer's units and payment

MOST_LISTINGS = 5040
_ZERO = Fraction(0)
_FEW_LISTINGS = 24


class Follows:
    def __init__(self, rule: NamedRule, tick: Exact | None = None) -> None:
        self._rule, self._mechanism = rule, rule.load()
        is_clock = isinstance(self._mechanism, OwnClock)
        self._is_plain = rule.is_built_in and not is_clock
        if tick and is_clock:
            self._mechanism = OwnClock(partial(clinching, tick=tick))

    def __call__(self, market: Market, outcome: Outcome, tolerance: Exact) -> Verdict:
        stated = _shares(market, outcome)
        try:
            possible = self._possible(market)
            if any(_agree(ruled, stated, tolerance) for ruled in possible):
                return HOLDS
            terms = self._terms_without(market, stated, tolerance) if self._rule.any_ties else ""
        except MechanismError as error:
            return undecided(f"the rule fails: {error}")
        if isinstance(terms, Verdict):
            return terms
        if len(possible) > 1:
            terms += "no draw gives this outcome; with one of them, "
        ruled = min(possible, key=lambda shares: len(_differing(shares, stated, tolerance)))
        ids, wrong = [buyer.id for buyer in market.buyers], _differing(ruled, stated, tolerance)
        i = max(wrong, key=lambda i: (ruled[i][0] > stated[i][0], abs(ruled[i][1] - stated[i][1])))
        return violated(
            f"{terms}{self._rule.name} gives {ids[i]} {plural(shown(ruled[i][0]), 'unit')} for "
            f"{shown(ruled[i][1])}, not {shown(stated[i][0])} for {shown(stated[i][1])}",
            allocation={name: units for name, (units, _) in zip(ids, ruled, strict=True)},
            payments={name: paid for name, (_, paid) in zip(ids, ruled, strict=True)},
            buyer=ids[i],
            all=[ids[j] for j in wrong],
        )

    def _possible(self, market: Market, listing: Listing | None = None) -> list[Shares]:
        """What the rule can give, in the market's own order."""
        buyers = market.buyers
        listed = market if listing is None else Market([buyers[i] for i in listing], market.supply)
        if not self._is_plain:
            return [_shares(market, self._mechanism(listed))]
        # Ours are exact and draw nothing. Without a harness they take a third of the time.
        budgets: list[Any] = [
            math.inf if b.budget is None else mpq(b.budget) for b in listed.buyers
        ]
        bids = [mpq(buyer.bid) for buyer in listed.buyers]
        units, payments = self._mechanism.function(bids, budgets, SupplyView(listed))
        shares = [(n, fraction(p) if p else _ZERO) for n, p in zip(units, payments, strict=True)]
        return [
            shares if listing is None else [s for _, s in sorted(zip(listing, shares, strict=True))]
        ]

    def _terms_without(self, market: Market, stated: Shares, tolerance: Exact) -> Verdict | str:
        """Look for a listing that gives the outcome. If there is none, say which were tried."""
        listings = Listings(market)
        kinds, seen = listings.kinds, set[tuple[object, ...]]()
        sought = _by_kind(stated, kinds)

        def found_among(candidates: Iterable[Listing]) -> bool:
            for listing in candidates:
                for shares in self._possible(market, listing):
                    seen.add(tuple(ruled := _by_kind(shares, kinds)))
                    if _agree(ruled, sought, tolerance):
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


def _shares(market: Market, outcome: Outcome) -> Shares:
    units, payments = outcome.allocation, outcome.payments
    return [(units.get(buyer.id, 0), payments.get(buyer.id, _ZERO)) for buyer in market.buyers]


def _differing(ruled: Shares, stated: Shares, tolerance: Exact) -> list[int]:
    return [
        i
        for i, (first, second) in enumerate(zip(ruled, stated, strict=True))
        if first != second and (first[0] != second[0] or abs(first[1] - second[1]) > tolerance)
    ]


def _agree(ruled: Shares, stated: Shares, tolerance: Exact) -> bool:
    return ruled == stated or not _differing(ruled, stated, tolerance)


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
