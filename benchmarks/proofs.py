"""Proving the auction, and refuting flawed mechanisms."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import clinch, duration, table
from verified_clinch import AdSlots, Buyer, Market, MultiUnit, Page, save_market

_FLAWS = [
    ("vcg", "budget_feasibility"),
    ("capped_vcg", "incentive_compatibility"),
    ("uniform_price", "incentive_compatibility"),
    ("pay_as_bid", "incentive_compatibility"),
    ("generalized_second_price", "incentive_compatibility"),
    ("greedy_liquid_welfare", "incentive_compatibility"),
    ("clinching_without_free_start", "all_goods_sold"),
    ("clinching", "envy_freeness"),
    ("clinching", "budget_truthfulness"),
]
_SORTING = [
    ("second price, by `sorted`", "second_price", 10, MultiUnit(1)),
    ("second price, by `np.argsort`", "second_price_by_numpy", 8, MultiUnit(1)),
    ("VCG on three slots, by `sorted`", "vcg_on_three_slots", 8, AdSlots([Page("p", [3, 2, 1])])),
]


def sorting(folder: Path) -> Iterator[list[object]]:
    """Truthfulness, without budgets. The target for each is a minute."""
    source, market = Path(__file__).with_name("sorting.py"), folder / "market.json"
    claim = "incentive_compatibility"
    for title, name, buyers, supply in _SORTING:
        save_market(Market([Buyer(f"b{i}", 1) for i in range(buyers)], supply), market)
        scope = ["--market", market, "--no-budgets", "--claims", claim]
        done = clinch("prove", "--mechanism", f"{source}:{name}", *scope, "--json", cap=120)
        proof = json.loads(done.output) if done.output else None
        found = [f"{proof['paths']:,}", proof["checks"][claim]["status"]] if proof else ["", ""]
        yield [title, buyers, *found, done.time, duration(done.cpu_seconds), done.memory]


def proofs(sizes: list[tuple[int, int]]) -> Iterator[list[object]]:
    for buyers, rank in sizes:
        done = clinch("prove", "--buyers", buyers, "--rank", rank, "--json", cap=3600)
        proof = json.loads(done.output or '{"supplies": 0, "paths": 0, "checks": {}}')
        verdicts = ", ".join(sorted({check["status"] for check in proof["checks"].values()}))
        yield [
            buyers,
            rank,
            proof["supplies"],
            f"{proof['paths']:,}",
            verdicts,
            done.time,
            done.memory,
        ]


def refutations() -> Iterator[list[object]]:
    for mechanism, claim in _FLAWS:
        done = clinch("search", "--mechanism", mechanism, "--claims", claim, "--json")
        check = json.loads(done.output or "")["checks"][claim]
        yield [f"`{mechanism}`", f"`{claim}`", check["status"], done.time]


def report(folder: Path, long: bool) -> None:
    sizes = [(2, 4), (3, 2), *([(4, 1), (2, 8), (3, 3), (3, 4)] if long else [])]
    table("buyers | rank | supplies | paths | all 11 claims | time | memory", proofs(sizes))
    table("mechanism | buyers | paths | truthfulness | time | CPU time | memory", sorting(folder))
    table("mechanism | claim | `search` says | time", refutations())
