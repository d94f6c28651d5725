"""Is it truthful? The same functions, put to us, to MechAudit and to CrossHair.

MechAudit gets the outcomes on a grid of whole bids as arrays. CrossHair gets a contract, once on
integers and once on floats. Each is timed in this process, with its imports done.
"""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.measure import duration, table
from proofs_checks.model.supply_view import SupplyView
from tests import faults
from verified_clinch import Buyer, Market, MultiUnit, prove

GRID = range(1, 11)
CROSSHAIR_SECONDS = 20


def clinching_clock(bids: list[Any], budgets: list[Any], supply: Any) -> Any:
    return faults.clock(bids, [Fraction(4), Fraction(6)], supply)


# The function, its buyers and units, and whether it is truthful.
CASES: dict[str, tuple[Callable[..., Any], int, int, bool]] = {
    "second price": (faults.second_price, 3, 1, True),
    "first rejected bid": (faults.first_rejected_price, 3, 2, True),
    "VCG on two slots": (faults.vcg_slots, 3, 5, True),
    "a clinching clock, budgets 4 and 6": (clinching_clock, 2, 2, True),
    "a tie is undercharged": (faults.undercharged_tie, 3, 1, False),
    "last accepted bid": (faults.last_accepted_price, 3, 2, False),
    "next bid down on two slots": (faults.next_bid_slots, 3, 5, False),
    "one bid wins for free": (faults.back_door, 3, 1, False),
    "the price is rounded down": (faults.floored, 3, 1, False),
}
_current: dict[str, Any] = {}


def _ours(function: Callable[..., Any], market: Market) -> str:
    proof = prove(function, market=market, budgets=False, claims="incentive_compatibility")
    return proof.checks["incentive_compatibility"].status.replace("violated", "refuted")


def _mechaudit(function: Callable[..., Any], market: Market) -> str:
    import mechaudit

    size, supply = len(market.buyers), SupplyView(market)
    profiles = list(product(GRID, repeat=size))
    results = [function(list(bids), None, supply) for bids in profiles]
    outcomes = sorted({tuple(units) for units, _ in results})
    environment = mechaudit.FiniteEnvironment(
        agents=dict.fromkeys(range(size), GRID),
        outcomes=range(len(outcomes)),
        prior=dict.fromkeys(profiles, 1 / len(profiles)),
        values=mechaudit.PrivateValues(lambda i, value, k: float(value * outcomes[k][i])),
    )
    mechanism = mechaudit.DirectMechanism.from_arrays(
        [[float(tuple(units) == outcome) for outcome in outcomes] for units, _ in results],
        [list(map(float, payments)) for _, payments in results],
        environment=environment,
    )
    report = mechaudit.audit_mechanism(
        environment=environment, mechanism=mechanism, requirements=(mechaudit.DSIC(),)
    )
    return "passes" if report.passed else "refuted"


def _no_lie_pays(values: list[Any], lie: Any) -> bool:
    function, size, supply = _current["case"]
    values = values[:size]
    units, paid = function(values, None, supply)
    for i, value in enumerate(values):
        new_units, new_paid = function([*values[:i], lie, *values[i + 1 :]], None, supply)
        if value * new_units[i] - new_paid[i] > value * units[i] - paid[i]:
            return False
    return True


def on_integers(a: int, b: int, c: int, lie: int) -> bool:
    """
    pre: a > 0 and b > 0 and c > 0 and lie > 0
    post: _
    """
    return _no_lie_pays([a, b, c], lie)


def on_floats(a: float, b: float, c: float, lie: float) -> bool:
    """
    pre: 0 < a < 1e9 and 0 < b < 1e9 and 0 < c < 1e9 and 0 < lie < 1e9
    post: _
    """
    return _no_lie_pays([a, b, c], lie)


def _crosshair(contract: Callable[..., bool], function: Callable[..., Any], market: Market) -> str:
    from crosshair.core_and_libs import analyze_function, run_checkables
    from crosshair.options import AnalysisOptionSet

    _current["case"] = (function, len(market.buyers), SupplyView(market))
    options = AnalysisOptionSet(per_condition_timeout=CROSSHAIR_SECONDS, report_all=True)
    (message,) = run_checkables(analyze_function(contract, options))
    words = {"CONFIRMED": "confirmed", "POST_FAIL": "refuted", "EXEC_ERR": "error"}
    return words.get(message.state.name, "unknown")


def comparisons() -> Iterator[list[object]]:
    import crosshair.core_and_libs  # noqa: F401
    import mechaudit  # noqa: F401

    tools = [_ours, _mechaudit, partial(_crosshair, on_integers), partial(_crosshair, on_floats)]
    for title, (function, size, units, truthful) in CASES.items():
        market = Market([Buyer(name, 1) for name in "abc"[:size]], MultiUnit(units))
        cells, times = [], []
        for tool in tools:
            start = time.perf_counter()
            verdict = tool(function, market)
            times.append(time.perf_counter() - start)
            cost = duration(times[0]) if tool is _ours else f"{times[-1] / times[0]:,.1f}x"
            cells.append(f"{verdict}, {cost}")
        yield [title, "yes" if truthful else "no", *cells]


def report(folder: Path, long: bool) -> None:
    headings = "mechanism | truthful | ours | MechAudit | CrossHair, integers | CrossHair, floats"
    table(headings, comparisons())
