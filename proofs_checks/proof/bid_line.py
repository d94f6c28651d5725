"""One buyer's utility over all bids, with all else fixed. A path is then an interval."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, cast

from proofs_checks.model.money import fraction
from proofs_checks.model.quantities import plainest
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.pieces import Path
from proofs_checks.symbolic.linear import ONE, Inequality


@dataclass(frozen=True)
class Interval:
    """Bids from `low` to `high`, which is None for no end."""

    low: Fraction = Fraction(0)
    high: Fraction | None = None
    has_low: bool = True
    has_high: bool = False

    def __contains__(self, bid: Fraction) -> bool:
        above = bid > self.low or (bid == self.low and self.has_low)
        return above and (
            self.high is None or bid < self.high or (bid == self.high and self.has_high)
        )

    def __bool__(self) -> bool:
        return self.high is None or self.low < self.high or self.low in self

    def where(self, conditions: Iterable[tuple[Fraction, Fraction, int]]) -> "Interval":
        """The part in which each slope * bid + constant is above 0, or at least 0 if not strict."""
        part = self
        for slope, constant, strict in conditions:
            edge = Fraction(-constant) / slope
            if slope > 0 and (edge, strict) > (part.low, not part.has_low):
                part = replace(part, low=edge, has_low=not strict)
            elif slope < 0 and (
                part.high is None or (edge, not strict) < (part.high, part.has_high)
            ):
                part = replace(part, high=edge, has_high=not strict)
        return part

    def roundest(self) -> Fraction:
        """A bid in the interval with few digits, and positive if there is one."""
        if self.low == self.high:
            return self.low
        parts = 1
        while True:
            first = math.ceil(self.low * parts)
            for bid in Fraction(first, parts), Fraction(first + 1, parts):
                if bid and bid in self:
                    return bid
            parts = parts * 10 if parts < 10**20 else parts * parts


class Stretch(NamedTuple):
    """Bids that all get `units`, for a payment of `slope` * bid + `base`."""

    bids: Interval
    units: int | Fraction
    slope: Fraction
    base: Fraction

    def utility(self, value: Fraction, bid: Fraction) -> Fraction:
        return value * self.units - self.slope * bid - self.base

    def affordable(self, budget: Fraction | None) -> Interval | None:
        if budget is None or not self.slope:
            return self.bids if budget is None or self.base <= budget else None
        return self.bids.where([(-self.slope, budget - self.base, 0)]) or None


def stretches(paths: Iterable[Path], buyer: int, domain: Domain) -> list[Stretch] | None:
    """The paths in order of bid, if each is an interval with a linear payment."""
    name, found = f"value{buyer}", []
    everything = Interval(domain.least or Fraction(0), domain.most, True, domain.most is not None)
    for path in paths:
        units, payment = path.share(buyer)
        forms = [c.form for c in path.region if isinstance(c, Inequality)]
        if len(forms) < len(path.region) or any(f.keys() - {name, ONE} for f in (payment, *forms)):
            return None
        bids = everything.where(
            (fraction(form[name]), fraction(form[ONE]), condition.strict)
            for form, condition in zip(forms, cast(Sequence[Inequality], path.region), strict=True)
        )
        slope, base = (fraction(payment.get(atom, 0)) for atom in (name, ONE))
        found.append(Stretch(bids, plainest(fraction(units)), slope, base))
    return _joined(sorted(found, key=lambda s: (s.bids.low, not s.bids.has_low)))


def _joined(pieces: list[Stretch]) -> list[Stretch]:
    joined: list[Stretch] = []
    for piece in pieces:
        bids = piece.bids
        last = joined[-1] if joined else None
        if (
            last
            and last[1:] == piece[1:]
            and last.bids.high == bids.low
            and last.bids.has_high != bids.has_low
        ):
            bids = replace(joined.pop().bids, high=bids.high, has_high=bids.has_high)
        joined.append(piece._replace(bids=bids))
    return joined


class BestBid(NamedTuple):
    """`utility` is the supremum, None if unbounded. Unless it is `attained`, `bid` comes close."""

    bid: Fraction
    utility: Fraction | None
    attained: bool


def best_bid(
    pieces: list[Stretch], value: Fraction, budget: Fraction | None, to_beat: Fraction
) -> BestBid | None:
    """The best affordable bid, if any has a utility above `to_beat`."""
    options = []
    for piece in pieces:
        if not (bids := piece.affordable(budget)):
            continue
        if not piece.slope:
            options.append(BestBid(bids.roundest(), piece.utility(value, bids.low), True))
            continue
        end = bids.low if piece.slope > 0 else bids.high
        top = None if end is None else piece.utility(value, end)
        if end is not None and end in bids:
            options.append(BestBid(end, top, True))
        elif top is None or top > to_beat:
            enough = to_beat + 1 if top is None else top - (top - to_beat) / 100
            near = bids.where([(-piece.slope, piece.utility(value, Fraction(0)) - enough, 0)])
            options.append(BestBid(near.roundest(), top, False))
    better = [option for option in options if option.utility is None or option.utility > to_beat]
    return max(better, key=lambda o: (o.utility is None, o.utility or 0, o.attained), default=None)
