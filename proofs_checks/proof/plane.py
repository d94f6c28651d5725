"""For two buyers with given budgets: the plane of their values, cut into a mechanism's paths."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.symbolic.linear import Region, value_at
from proofs_checks.symbolic.recorder import Recorder
from proofs_checks.symbolic.solver import Solver
from proofs_checks.symbolic.symbols import symbols_of

Corner: TypeAlias = tuple[Fraction, Fraction]
Patch: TypeAlias = tuple[tuple[int, ...] | None, list[Corner]]  # the units, if known, and where

_MOST_PATCHES = 1000


def patches(load: Callable[[], Mechanism], market: Market, side: Fraction) -> list[Patch]:
    """The paths within the square from 0 to `side`."""
    mechanism, budgets = load(), [buyer.budget for buyer in market.buyers]
    scout, found = Solver(["first", "second"]), list[Patch]()
    top, bottom = side.as_integer_ratio()
    scout.state(f"(assert {scout.region(((-bottom, 0, top, 1), (0, -bottom, top, 1)))})")
    while len(found) < _MOST_PATCHES and (point := scout.point()):
        recorder = Recorder(point, indexed(market).polymatroid)
        decision = mechanism.attempt(
            recorder, symbols_of(recorder), budgets, SupplyView(market)
        ).decision
        scout.exclude(region := tuple(recorder.conditions))
        found.append(
            (tuple(map(int, decision.units)) if decision else None, _corners(region, side))
        )
    return found


def _corners(region: Region, side: Fraction) -> list[Corner]:
    zero = Fraction(0)
    corners = [(zero, zero), (side, zero), (side, side), (zero, side)]
    for *form, _ in region:
        clipped = []
        for start, end in pairwise([*corners, corners[0]]):
            here, there = value_at(tuple(form), start), value_at(tuple(form), end)
            if here >= 0:
                clipped.append(start)
            if here * there < 0:
                part = here / (here - there)
                clipped.append(
                    (start[0] + part * (end[0] - start[0]), start[1] + part * (end[1] - start[1]))
                )
        corners = clipped
    return list(dict.fromkeys(corners))
