"""Running the auction."""

import json
import timeit
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import SHARED, Measured, duration, python, table
from benchmarks.workloads import WORKLOADS, multi_unit
from tests import paper
from verified_clinch import Market, Matching, load_market, run, save_market

# Seconds and gigabytes, by workload and scale.
TARGETS = {
    ("many-buyers", 1): (10, None),
    ("many-buyers", 10): (120, 2),
    ("matching", 10): (176, 1),
    ("ad-slots", 10): (30, 1),
    ("video", 10): (120, 1),
    ("function", 10): (180, None),
}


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


def from_file(
    folder: Path, scales: list[int], names: Collection[str] = ()
) -> Iterator[list[object]]:
    workloads: dict[str, tuple[str, Callable[[int], Market]]] = dict(WORKLOADS)
    if (SHARED / "adwords").is_dir():
        workloads["adwords"] = ("AdWords: 100 buyers, 99 goods, 23,945 units", adwords)
    for name in names or workloads:
        title, build = workloads[name]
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
            label = title if scale == 1 else f"tenfold, which takes {ratio} times as long"
            cpu, target = duration(done.cpu_seconds), _against(TARGETS.get((name, scale)), done)
            yield [label, done.time, cpu, done.memory, *sizes, target]


def _against(target: tuple[int, int | None] | None, done: Measured) -> str:
    if target is None:
        return ""
    seconds, gigabytes = target
    fits = gigabytes is None or done.megabytes * 2**20 <= gigabytes * 10**9
    verdict = "met" if done.output and done.seconds <= seconds and fits else "missed"
    return f"{seconds} s{f', {gigabytes} GB' if gigabytes else ''}: {verdict}"


def report(folder: Path, long: bool) -> None:
    table(
        "baseline, 50 buyers and 200 units | ours | ratio | ours at ten times the size",
        against_the_baseline(),
    )
    table(
        "workload | time | CPU time | memory | steps | clinches | bits | target",
        from_file(folder, [1, 10] if long else [1]),
    )
