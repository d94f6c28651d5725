"""Is it truthful? The same mechanisms, put to us, to MechAudit and to CrossHair.

MechAudit gets the lotteries on a grid of whole bids as arrays. CrossHair gets a contract, once on
integers and once on floats, in which a draw is one more argument. Each is timed in this process,
with its imports done.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.contest import ENTRIES, Entry
from benchmarks.measure import duration, table
from proofs_checks.model.supply_view import SupplyView
from verified_clinch import Buyer, Market, MultiUnit, prove

GRID = range(1, 11)
RUNS = 5
CROSSHAIR_SECONDS = 10
_current: dict[str, Any] = {}


def _ours(entry: Entry, market: Market) -> str:
    proof = prove(entry.function, market=market, budgets=False, claims="incentive_compatibility")
    return proof.checks["incentive_compatibility"].status.replace("violated", "refuted")


def _mechaudit(entry: Entry, market: Market) -> str:
    import mechaudit

    supply, profiles = SupplyView(market), list(product(GRID, repeat=entry.buyers))
    results = [[draw(list(bids), None, supply) for draw in entry.draws] for bids in profiles]
    drawn = [[tuple(units) for units, _ in row] for row in results]
    outcomes = sorted(set().union(*drawn))
    environment = mechaudit.FiniteEnvironment(
        agents=dict.fromkeys(range(entry.buyers), GRID),
        outcomes=range(len(outcomes)),
        prior=dict.fromkeys(profiles, 1 / len(profiles)),
        values=mechaudit.PrivateValues(lambda i, value, k: float(value * outcomes[k][i])),
    )
    mechanism = mechaudit.DirectMechanism.from_arrays(
        [[row.count(outcome) / len(row) for outcome in outcomes] for row in drawn],
        np.array([[payments for _, payments in row] for row in results], float).mean(axis=1),
        environment=environment,
    )
    report = mechaudit.audit_mechanism(
        environment=environment, mechanism=mechanism, requirements=(mechaudit.DSIC(),)
    )
    return "passes" if report.passed else "refuted"


def _no_lie_pays(values: list[Any], lie: Any, draw: int) -> bool:
    entry, supply = _current["entry"], _current["supply"]
    function = entry.draws[draw % len(entry.draws) if len(entry.draws) > 1 else 0]
    values = values[: entry.buyers]
    units, paid = function(values, None, supply)
    for i, value in enumerate(values):
        new_units, new_paid = function([*values[:i], lie, *values[i + 1 :]], None, supply)
        if value * new_units[i] - new_paid[i] > value * units[i] - paid[i]:
            return False
    return True


def on_integers(a: int, b: int, c: int, lie: int, draw: int) -> bool:
    """
    pre: 0 < a < 10**9 and 0 < b < 10**9 and 0 < c < 10**9 and 0 < lie < 10**9
    post: _
    """
    return _no_lie_pays([a, b, c], lie, draw)


def on_floats(a: float, b: float, c: float, lie: float, draw: int) -> bool:
    """
    pre: 0 < a < 1e9 and 0 < b < 1e9 and 0 < c < 1e9 and 0 < lie < 1e9
    post: _
    """
    return _no_lie_pays([a, b, c], lie, draw)


def _crosshair(contract: Callable[..., bool], entry: Entry, market: Market) -> str:
    from crosshair.core_and_libs import analyze_function, run_checkables
    from crosshair.options import AnalysisOptionSet

    _current.update(entry=entry, supply=SupplyView(market))
    options = AnalysisOptionSet(per_condition_timeout=CROSSHAIR_SECONDS, report_all=True)
    (message,) = run_checkables(analyze_function(contract, options))
    words = {"CONFIRMED": "confirmed", "POST_FAIL": "refuted", "EXEC_ERR": "error"}
    return words.get(message.state.name, "unknown")


def _cell(ask: Callable[[], str]) -> str:
    """The verdict, and the median and range of the milliseconds."""
    verdicts, times = set(), []
    for _ in range(RUNS):
        start = time.perf_counter()
        verdicts.add(ask())
        times.append(1000 * (time.perf_counter() - start))
        if verdicts == {"unknown"} and times[-1] >= 1000 * CROSSHAIR_SECONDS:
            return f"unknown after {duration(CROSSHAIR_SECONDS)}"
    spread = f"{median(times):,.0f} ({min(times):,.0f}-{max(times):,.0f})"
    return f"{' or '.join(sorted(verdicts))}, {spread}"


def comparisons() -> Iterator[list[object]]:
    import crosshair.core_and_libs  # noqa: F401
    import mechaudit  # noqa: F401

    tools = [_ours, _mechaudit, partial(_crosshair, on_integers), partial(_crosshair, on_floats)]
    for title, entry in ENTRIES.items():
        market = Market([Buyer(name, 1) for name in "abc"[: entry.buyers]], MultiUnit(entry.units))
        cells = [_cell(partial(tool, entry, market)) for tool in tools]
        yield [title, "yes" if entry.truthful else "no", *cells]


def report(folder: Path, long: bool) -> None:
    headings = "mechanism | truthful | ours | MechAudit | CrossHair, integers | CrossHair, floats"
    table(headings, comparisons())
