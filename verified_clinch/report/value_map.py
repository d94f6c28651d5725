"""The map of a proof: who gets what, over the plane of two buyers' values."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.errors import InputError
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.market import Buyer, Market, with_amounts
from proofs_checks.model.money import MoneyLike, non_negative
from proofs_checks.model.printable import printable
from proofs_checks.proof.plane import patches
from proofs_checks.proof.question import Loader
from proofs_checks.proof.scope import Scope
from verified_clinch.report.drawing import INK, Chart, approximate, label, matplotlib
from verified_clinch.report.words import money, supply_in_words

_SECONDS = 15


def two_budgets(budgets: Sequence[MoneyLike]) -> list[Fraction]:
    if len(budgets) != 2:
        raise InputError("the map needs two budgets, as in --map-budgets 4,6")
    return [non_negative(budget, "a budget for the map") for budget in budgets]


def _mapped_market(
    scope: Scope, checks: Mapping[str, Verdict], budgets: Sequence[MoneyLike] | None
) -> Market | None:
    """A counterexample with two buyers, or else the given market, or else the largest pool."""
    examples = [v.witness["market"] for v in checks.values() if v.witness]
    market = next((m for m in (*examples, scope.market) if m and len(m.buyers) == 2), None)
    if not market:
        if scope.market or not (scope.fewest or scope.buyers) <= 2 <= scope.buyers:
            return None
        buyers = [
            Buyer("a", 1, 4 if scope.domain.budgets else None),
            Buyer("b", 1, 6 if scope.domain.budgets else None),
        ]
        market = Market(
            buyers,
            MultiUnit(scope.units or scope.rank or 0, reserve=scope.reserve, grain=scope.grain),
        )
    values = [buyer.value for buyer in market.buyers]
    return market if budgets is None else with_amounts(market, values, two_budgets(budgets))


def value_maps(
    load: Loader, scope: Scope, checks: Mapping[str, Verdict], budgets: Sequence[MoneyLike] | None
) -> list[Chart]:
    if not (market := _mapped_market(scope, checks, budgets)):
        return []
    first, second = market.buyers
    side = max(first.value, second.value, first.budget or 0, second.budget or 0, 1) * Fraction(5, 4)
    try:
        with Workers(timeout=_SECONDS) as workers:
            found = workers.call(patches, load, market, side)
    except StoppedError:
        return []
    if not found:
        return []
    a, b = printable(first.id), printable(second.id)
    chart = Chart(
        "The plane of values",
        f"Budgets: {a} {money(first.budget)}, {b} {money(second.budget)}. "
        f"Supply: {supply_in_words(market)}. "
        f"Each cell is a path of the proof, coloured by the units of {a} : {b}.",
    )
    allocations = sorted({units for units, _ in found}, key=lambda units: [*map(Fraction, units)])
    shades = matplotlib().colormaps["viridis"]
    colours = {
        units: shades(0.25 + 0.7 * k / max(len(allocations) - 1, 1))
        for k, units in enumerate(allocations)
    }
    keyed = set(allocations[:: -(-len(allocations) // 12) or 1])
    with chart.axes(5.0) as axes:
        for units, corners in sorted(
            found, key=lambda patch: (len(patch[1]) < 3, allocations.index(patch[0]))
        ):
            xs, ys = ([approximate(corner[k]) for corner in corners] for k in (0, 1))
            name = " : ".join(units) if units in keyed else ""
            keyed.discard(units)
            colour = colours[units]
            if len(corners) > 2:
                axes.fill(xs, ys, facecolor=colour, edgecolor="white", linewidth=0.7, label=name)
            else:
                axes.plot(
                    xs, ys, color=colour, linewidth=2, marker="o" * (len(corners) == 1), label=name
                )
        if any(v.witness and v.witness["market"] == market for v in checks.values()):
            axes.plot(
                approximate(first.value),
                approximate(second.value),
                "*",
                color=INK,
                ms=13,
                label="counterexample",
            )
        axes.set(xlim=(0, approximate(side)), ylim=(0, approximate(side)), aspect="equal")
        axes.set(xlabel=f"value of {label(first.id)}", ylabel=f"value of {label(second.id)}")
    return [chart]
