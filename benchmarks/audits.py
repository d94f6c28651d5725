"""Auditing, deviating, and starting up."""

import json
import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from benchmarks.measure import SHARED, clinch, table
from benchmarks.workloads import multi_unit
from proofs_checks.harness.users_function import UsersFunction
from verified_clinch import (
    AdSlots,
    Buyer,
    Market,
    Matching,
    MultiUnit,
    Network,
    Page,
    run,
    save_market,
)
from verified_clinch.files.json_text import plain
from verified_clinch.files.markets import market_document
from verified_clinch.mechanisms.pay_as_bid import pay_as_bid

_IDS = list("abcde")


def _log_line(rng: random.Random) -> str:
    """Five buyers on one of four kinds of supply. One outcome in ten is from pay as bid."""
    arcs = [(tail, head, rng.randint(1, 5)) for tail, head in ("su", "sw", "uy", "wy", "wz")]
    supplies = [
        MultiUnit(rng.randint(1, 9)),
        Matching({g: rng.randint(1, 4) for g in "ghk"}, {i: rng.sample("ghk", 2) for i in _IDS}),
        AdSlots([Page("p", [rng.randint(1, 9) for _ in range(3)])]),
        Network("s", arcs, {i: rng.sample("uwyz", 2) for i in _IDS}),
    ]
    buyers = [
        Buyer(i, *(Fraction(rng.randint(100, top), 100) for top in (999, 3000))) for i in _IDS
    ]
    market = Market(buyers, rng.choice(supplies))
    outcome = UsersFunction(pay_as_bid)(market) if rng.random() < 0.1 else run(market).outcome
    stated = {"allocation": outcome.allocation, "payments": outcome.payments}
    return json.dumps(plain({"market": market_document(market), "outcome": stated})) + "\n"


def write_bids(path: Path, auctions: int) -> None:
    """Five bids in cents for each auction, in random order. One price in a hundred is wrong."""
    rng, rows = random.Random(12), []
    for auction in range(auctions):
        bids = rng.sample(range(100, 100_000), 5)
        second, top = sorted(bids)[-2:]
        price = top if rng.random() < 0.01 else second
        for bidder, bid in zip(rng.sample(range(50_000), 5), bids, strict=True):
            won = bid == top
            rows.append(f"a{auction},b{bidder},{bid / 100:.2f},{won:d},{won * price / 100:.2f}\n")
    rng.shuffle(rows)
    path.write_text("auction,id,bid,units,payment\n" + "".join(rows))


def jobs(folder: Path, long: bool) -> Iterator[list[object]]:
    commands: dict[str, list[object]] = {}
    if (adwords := SHARED / "adwords").is_dir():
        commands["audit the greedy AdWords outcome"] = [
            "audit",
            adwords / "market.json",
            adwords / "outcome-greedy.csv",
        ]
    rng = random.Random(8)
    lines = "".join(_log_line(rng) for _ in range(5000))  # nothing is cached between lines
    for copies, cores in (2, 2), (20, 2), (20, 1):
        (log := folder / f"{copies}.jsonl").write_text(lines * copies)
        title = f"audit a log of {5000 * copies:,} five-buyer auctions, `--jobs {cores}`"
        commands[title] = ["audit", "--log", log, "--jobs", cores]
    for auctions in 20_000, 200_000, *[600_000] * long:
        write_bids(bids := folder / f"{auctions}.csv", auctions)
        title = f"audit {5 * auctions:,} shuffled bids in {auctions:,} auctions, `--follows`"
        commands[title] = ["audit", "--bids", bids, "--follows", "second_price"]
    save_market(multi_unit(20, 100), folder / "lies.json")
    commands["deviate, 20 buyers and 100 units"] = ["deviate", folder / "lies.json"]
    for title, command in commands.items():
        done = clinch(*command, "--json")
        yield [title, done.time, done.memory]
    done = sorted(clinch("--help") for _ in range(5))[2]
    yield ["`clinch --help`, the median of five", done.time, done.memory]


def report(folder: Path, long: bool) -> None:
    table("job | time | memory", jobs(folder, long))
