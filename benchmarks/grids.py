"""Running the auction on a grid of prices, with very many units."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SHARED, clinch, table
from benchmarks.runs import adwords
from benchmarks.workloads import few_buyers, multi_unit
from verified_clinch import Market, save_market


def _workloads() -> Iterator[tuple[str, Market, list[str]]]:
    if (SHARED / "adwords").is_dir():
        yield "AdWords times 10,000: 239,450,000 units", adwords(10_000), ["0.001"]
    yield "10 buyers, values 1 to 10, 10^9 units", multi_unit(10, 10**9), ["0.01", "0.0001"]
    yield "10 buyers, values 50 to 100, 10^9 units", few_buyers(10**5), ["0.01", "0.0001"]
    yield "100,000 buyers, 10^9 units", multi_unit(100_000, 10**9), ["0.01"]


def _rows(folder: Path) -> Iterator[list[object]]:
    for title, market, ticks in _workloads():
        save_market(market, folder / "market.json")
        for tick in ticks:
            done = clinch("run", folder / "market.json", "--tick", tick, "--json")
            yield [title, tick, done.time, done.memory]


def report(folder: Path, long: bool) -> None:
    table("workload | tick | time | memory", _rows(folder))
