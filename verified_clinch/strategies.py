"""Hypothesis strategies for small markets, rich in the ties at which auction code tends to fail."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

from proofs_checks.model.errors import unknown
from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.network import Network
from proofs_checks.model.kinds.table import Table, table_of
from proofs_checks.model.market import Buyer, Market, letter_ids
from proofs_checks.model.money import Exact, MoneyLike
from proofs_checks.model.quantities import plainest, positive
from proofs_checks.model.shapes.listed import members
from proofs_checks.model.supply import Supply

__all__ = ["amounts", "markets", "supplies"]


def amounts() -> st.SearchStrategy[Fraction]:
    """Positive money, mostly small and whole."""
    parts = st.builds(Fraction, st.integers(1, 60), st.sampled_from([2, 3, 10]))
    return st.one_of(st.integers(1, 4).map(Fraction), st.integers(1, 20).map(Fraction), parts)


@st.composite
def amounts_for(
    draw: st.DrawFn, size: int, budgets: bool
) -> tuple[list[Fraction], list[Fraction | None]]:
    """Amounts are often multiples of the same few prices, so that updates fall due together."""
    shared = st.sampled_from(draw(st.lists(amounts(), min_size=1, max_size=2)))
    budget = (
        st.builds(Fraction.__mul__, shared, st.integers(1, 4)) | amounts() if budgets else st.none()
    )
    return [draw(shared | amounts()) for _ in range(size)], [draw(budget) for _ in range(size)]


def _some(names: Sequence[str]) -> st.SearchStrategy[list[str]]:
    return st.lists(st.booleans(), min_size=len(names), max_size=len(names)).map(
        lambda dropped: [name for name, drop in zip(names, dropped, strict=True) if not drop]
    )


def _multi_unit(draw: st.DrawFn, ids: Sequence[str], most: int) -> Supply:
    return MultiUnit(draw(st.integers(1, most)))


def _matching(draw: st.DrawFn, ids: Sequence[str], most: int) -> Supply:
    stock = {f"g{k + 1}": draw(st.integers(1, most)) for k in range(draw(st.integers(1, 3)))}
    return Matching(stock, {name: draw(_some(list(stock))) for name in ids})


def _ad_slots(draw: st.DrawFn, ids: Sequence[str], most: int) -> Supply:
    slots = st.lists(st.integers(1, most), min_size=1, max_size=3).map(lambda s: sorted(s)[::-1])
    pages = range(draw(st.integers(1, 2)))
    return AdSlots([Page(f"p{k + 1}", draw(slots), draw(st.none() | _some(ids))) for k in pages])


def _network(draw: st.DrawFn, ids: Sequence[str], most: int) -> Supply:
    nodes = [f"n{k + 1}" for k in range(draw(st.integers(1, 4)))]
    links = [("s", nodes[0])]
    links += [
        ends for ends in permutations(["s", *nodes], 2) if ends[1] != "s" and draw(st.booleans())
    ]
    reached = [node for node in nodes if any(node in ends for ends in links)]
    arcs = [(tail, head, draw(st.integers(1, most))) for tail, head in links]
    return Network("s", arcs, {name: draw(_some(reached)) for name in ids})


def _table(draw: st.DrawFn, ids: Sequence[str], most: int) -> Supply:
    """A truncated sum of truncated counts, which is always a polymatroid."""
    weights = st.lists(st.integers(0, most), min_size=len(ids), max_size=len(ids))
    layers = draw(st.lists(st.tuples(weights, st.integers(1, most)), min_size=1, max_size=3))
    top = draw(st.integers(1, 2 * most))
    sums = [
        sum(min(sum(weight[i] for i in members(mask)), cap) for weight, cap in layers)
        for mask in range(1 << len(ids))
    ]
    return table_of(ids, [min(total, top) for total in sums])


_KINDS: dict[str, Callable[[st.DrawFn, Sequence[str], int], Supply]] = {
    "multi_unit": _multi_unit,
    "matching": _matching,
    "ad_slots": _ad_slots,
    "network": _network,
    "table": _table,
}


@st.composite
def supplies(
    draw: st.DrawFn, ids: Sequence[str], *, kinds: Collection[str] | None = None, max_units: int = 4
) -> Supply:
    """Supplies for these buyers. `max_units` bounds each pool, stock, slot and capacity."""
    names = list(_KINDS if kinds is None else [kinds] if isinstance(kinds, str) else kinds)
    for name in names:
        if name not in _KINDS:
            raise unknown("kind of supply", name, _KINDS)
    return _KINDS[draw(st.sampled_from(names))](draw, ids, max_units)


@st.composite
def markets(
    draw: st.DrawFn,
    *,
    kinds: Collection[str] | None = None,
    min_buyers: int = 1,
    max_buyers: int = 4,
    max_units: int = 4,
    budgets: bool = True,
    limits: bool = False,
    reserves: bool = False,
    grain: MoneyLike = 1,
    tick: MoneyLike | None = None,
) -> Market:
    """Markets of truthful buyers named a, b, c and so on, with a supply of one of the `kinds`.

    With `reserves` most have one, or one for each good or page. Quantities are multiples of
    `grain`, and `max_units` counts grains. With a `tick`, values and reserves are its multiples.
    """
    ids = letter_ids(draw(st.integers(min_buyers, max_buyers)))
    limit = st.none() | st.integers(0, max_units) if limits else st.none()
    size = plainest(positive(grain, "the grain"))
    step = None if tick is None else positive(tick, "the tick")
    values, means = draw(amounts_for(len(ids), budgets))
    if step:  # few enough prices for bids and budgets to meet on them
        values = [math.ceil(value) * step for value in values]
        means = [budget and budget * step for budget in means]
    buyers = [
        Buyer(name, value, budget and budget * size, (most := draw(limit)) and most * size)
        for name, value, budget in zip(ids, values, means, strict=True)
    ]
    supply = _in_grains(draw(supplies(ids, kinds=kinds, max_units=max_units)), size)
    if reserves:
        lower = st.integers(0, 4).map(lambda n: n * (step or Fraction(1, 2)))
        supply = _with_reserves(draw, supply, st.sampled_from(values) | lower)
    return Market(buyers, supply)


def _in_grains(supply: Supply, grain: Exact) -> Supply:
    """The supply with a grain for each of its units."""
    match supply:
        case MultiUnit():
            return MultiUnit(supply.units * grain, grain=grain)
        case Matching():
            stock = {good: units * grain for good, units in supply.stock.items()}
            return Matching(stock, supply.wants, grain=grain)
        case AdSlots():
            pages = [replace(page, slots=[n * grain for n in page.slots]) for page in supply.pages]
            return AdSlots(pages, grain=grain)
        case Network():
            arcs = [(tail, head, units * grain) for tail, head, units in supply.arcs]
            return Network(supply.source, arcs, supply.sinks, grain=grain)
        case Table():
            return Table({names: n * grain for names, n in supply.ranks.items()}, grain=grain)
    raise NotImplementedError(supply.kind)


def _with_reserves(draw: st.DrawFn, supply: Supply, prices: st.SearchStrategy[Fraction]) -> Supply:
    if isinstance(supply, Matching) and draw(st.booleans()):
        return replace(supply, reserve={good: draw(prices) for good in supply.stock})
    if isinstance(supply, AdSlots):
        pages = [replace(page, reserve=draw(st.none() | prices)) for page in supply.pages]
        supply = replace(supply, pages=pages)
    return replace(supply, reserve=draw(prices))
