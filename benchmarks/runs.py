"""Running the auction."""

import json
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import SHARED, duration, python, table
from benchmarks.workloads import WORKLOADS, multi_unit
from tests import paper
from verified_clinch import Market, Matching, load_market, run, save_market


def against_the_baseline() -> Iterator[list[object]]:
    market = multi_unit(50, 200)
    bids, budgets = [b.bid for b in market.buyers], [b.budget for b in market.buyers]
    start = timeit.default_timer()
    _, payments, steps = paper.auction(bids, budgets, lambda s: 200 * bool(s), paper.pool_remnant)
    baseline = timeit.default_timer() - start
    if payments != list(run(market).payments.values()):
        raise RuntimeError("the engine and the baseline disagree")
    ours = min(timeit.repeat(lambda: run(multi_unit(50, 200)), number=1, repeat=5))
    larger = min(timeit.repeat(lambda: run(multi_unit(500, 2000)), number=1, repeat=5))
    yield [
        f"{duration(baseline)}, {len(steps):,} steps",
        f"{duration(ours)}, {len(run(market).trace)} steps",
        f"{baseline / ours:,.0f}",
        duration(larger),
    ]


def adwords(scale: int) -> Market:
    market = load_market(SHARED / "adwords" / "market.json")
    assert isinstance(market.supply, Matching)
    stock = {good: scale * units for good, units in market.supply.stock.items()}
    buyers = [
        replace(buyer, budget=buyer.budget and scale * buyer.budget) for buyer in market.buyers
    ]
    return Market(buyers, Matching(stock, market.supply.wants))


def from_file(folder: Path, scales: list[int]) -> Iterator[list[object]]:
    workloads: dict[str, tuple[str, Callable[[int], Market]]] = dict(WORKLOADS)
    if (SHARED / "adwords").is_dir():
        workloads["adwords"] = ("AdWords: 100 buyers, 99 goods, 23,945 units", adwords)
    for name, (title, build) in workloads.items():
        for scale in scales:
            if name != "function":
                save_market(build(scale), folder / "market.json")
            done = python(
                "-m", "benchmarks.one_run", scale if name == "function" else folder / "market.json"
            )
            sizes = [f"{size:,}" for size in json.loads(done.output)] if done.output else [""] * 3
            if scale == 1:
                first = done.seconds
            ratio = f"{'' if done.output else 'over '}{done.seconds / first:.0f}"
            growth = f"tenfold, which takes {ratio} times as long"
            yield [title if scale == 1 else growth, done.time, done.memory, *sizes]


def report(folder: Path, long: bool) -> None:
    table(
        "baseline, 50 buyers and 200 units | ours | ratio | ours at ten times the size",
        against_the_baseline(),
    )
    table(
        "workload | time | memory | steps | clinches | bits",
        from_file(folder, [1, 10] if long else [1]),
    )
