"""For two buyers with given budgets: the plane of their values, cut into a mechanism's paths."""

from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from proofs_checks.model.market import Market
from proofs_checks.model.money import fraction
from proofs_checks.proof.domain import Domain
from proofs_checks.proof.pieces import Finding
from proofs_checks.proof.question import Loader
from proofs_checks.proof.scout import Scout
from proofs_checks.proof.space import Space
from proofs_checks.symbolic.linear import ONE, Inequality, Region, value_at
from proofs_checks.symbolic.solver import SolverGaveUpError

Corner: TypeAlias = tuple[Fraction, Fraction]
Patch: TypeAlias = tuple[tuple[str, ...], list[Corner]]  # the units, and where

_MOST_PATCHES = 1000
_AXES = ("value0", "value1")


def patches(load: Loader, market: Market, side: Fraction) -> list[Patch]:
    """The paths within the square from 0 to `side`, as far as they are polygons."""
    space = Space(Domain(most=side), market, (0, 1), ())
    try:
        paths = Scout(load(), space, Finding(), []).paths(space.formula(), _MOST_PATCHES)
    except SolverGaveUpError:
        return []
    return [(path.units, _corners(path.region, side)) for path in paths if _is_polygon(path.region)]


def _is_polygon(region: Region) -> bool:
    return all(isinstance(c, Inequality) and c.form.keys() <= {ONE, *_AXES} for c in region)


def _corners(region: Region, side: Fraction) -> list[Corner]:
    zero = Fraction(0)
    corners = [(zero, zero), (side, zero), (side, side), (zero, side)]
    for form in (c.form for c in region if isinstance(c, Inequality)):
        clipped = []
        for start, end in pairwise([*corners, corners[0]]):
            here, there = (
                fraction(value_at(form, dict(zip(_AXES, corner, strict=True))))
                for corner in (start, end)
            )
            if here >= 0:
                clipped.append(start)
            if here * there < 0:
                part = here / (here - there)
                clipped.append(
                    (start[0] + part * (end[0] - start[0]), start[1] + part * (end[1] - start[1]))
                )
        corners = clipped
    return list(dict.fromkeys(corners))
