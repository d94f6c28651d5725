"""Seeded markets for the benchmark. `scale` multiplies a workload's size."""

import random
from collections.abc import Callable
from fractions import Fraction

from verified_clinch import AdSlots, Buyer, Market, Matching, MultiUnit, Network, Page


def _buyers(rng: random.Random, count: int, units: int) -> list[Buyer]:
    """Values of 1 to 10, and budgets that buy up to twice a fair share at the top value."""
    richest = max(2000 * units // count, 200)
    return [
        Buyer(
            f"b{i}", Fraction(rng.randint(100, 1000), 100), Fraction(rng.randint(100, richest), 100)
        )
        for i in range(count)
    ]


def multi_unit(buyers: int, units: int) -> Market:
    return Market(_buyers(random.Random(1), buyers, units), MultiUnit(units))


def few_buyers(scale: int) -> Market:
    """Values are high, so that budgets bind and units are clinched one at a time."""
    rng, units = random.Random(7), 10_000 * scale
    buyers = [
        Buyer(f"b{i}", rng.randint(50, 100), Fraction(rng.randint(units, 200 * units), 100))
        for i in range(10)
    ]
    return Market(buyers, MultiUnit(units))


def matching(scale: int) -> Market:
    rng, size = random.Random(3), 1000 * scale
    goods = [f"g{k}" for k in range(size)]
    stock = dict.fromkeys(goods, 1)
    for good in rng.choices(goods, k=19 * size):
        stock[good] += 1
    buyers = _buyers(rng, size, 20 * size)
    return Market(buyers, Matching(stock, {buyer.id: rng.sample(goods, 10) for buyer in buyers}))


def ad_slots(scale: int) -> Market:
    """Each page has 200 clicks and admits 40 of the buyers."""
    rng = random.Random(4)
    buyers = _buyers(rng, 200 * scale, 10_000 * scale)
    ids = [buyer.id for buyer in buyers]
    pages = []
    for k in range(50 * scale):
        cuts = [0, *sorted(rng.sample(range(1, 200), 4)), 200]
        slots = sorted((cuts[j + 1] - cuts[j] for j in range(5)), reverse=True)
        pages.append(Page(f"p{k}", slots, rng.sample(ids, 40)))
    return Market(buyers, AdSlots(pages))


def video_on_demand(scale: int) -> Market:
    """A source feeds hubs, hubs feed relays, relays feed edges, and a buyer has three edges."""
    rng = random.Random(5)
    hubs, relays, edges = (
        [f"{name}{k}" for k in range(count * scale)]
        for name, count in (("hub", 20), ("relay", 179), ("edge", 800))
    )
    arcs = [("source", hub, 250) for hub in hubs]
    arcs += [(hub, relay, rng.randint(10, 40)) for relay in relays for hub in rng.sample(hubs, 2)]
    arcs += [(relay, edge, rng.randint(3, 15)) for edge in edges for relay in rng.sample(relays, 2)]
    buyers = _buyers(rng, 300 * scale, 5000 * scale)
    return Market(buyers, Network("source", arcs, {b.id: rng.sample(edges, 3) for b in buyers}))


def python_function(scale: int) -> Market:
    """Each buyer covers 4 of 25 regions, and a region yields 2 units to one buyer or 4 to more."""
    rng = random.Random(6)
    buyers = _buyers(rng, 40 * scale, 100 * scale)
    ids = [buyer.id for buyer in buyers]
    regions = [{ids[k], ids[-1 - k]} for k in range(25 * scale)]
    for name in ids:
        for region in rng.sample(regions, 4):
            region.add(name)
    return Market(buyers, lambda chosen: sum(2 * min(len(r & chosen), 2) for r in regions))


WORKLOADS: dict[str, tuple[str, Callable[[int], Market]]] = {
    "many-buyers": (
        "multi-unit, 100,000 buyers, 1,000,000 units",
        lambda scale: multi_unit(100_000 * scale, 1_000_000 * scale),
    ),
    "few-buyers": ("multi-unit, 10 buyers, 10,000 units", few_buyers),
    "matching": ("matching, 1,000 buyers, 1,000 goods, 10 wants each, 20,000 units", matching),
    "ad-slots": ("ad slots, 200 buyers, 50 pages of 5 slots, 10,000 clicks", ad_slots),
    "video": ("video on demand, 300 buyers, 1,000 nodes, 5,000 streams", video_on_demand),
    "function": ("a Python function, 40 buyers, rank 100", python_function),
}
