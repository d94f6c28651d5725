"""Proving the auction, and refuting flawed mechanisms."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import clinch, table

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


def proofs(sizes: list[tuple[int, int]]) -> Iterator[list[object]]:
    for buyers, rank in sizes:
        done = clinch("prove", "--buyers", buyers, "--rank", rank, "--json", cap=1800)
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
    sizes = [(2, 4), (3, 2), *([(4, 1), (2, 8), (3, 3)] if long else [])]
    table("buyers | rank | supplies | paths | all 11 claims | time | memory", proofs(sizes))
    table("mechanism | claim | `search` says | time", refutations())
