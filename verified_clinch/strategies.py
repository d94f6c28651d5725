"""Hypothesis strategies for small markets, rich in the ties at which auction code tends to fail."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

from proofs_checks.model.errors import unknown
from proofs_checks.model.kinds.ad_slots import AdSlots, Page
from proofs_checks.model.kinds.matching import Matching
from proofs_checks.model.kinds.multi_unit import MultiUnit
from proofs_checks.model.kinds.network import Network
from proofs_checks.model.kinds.table import table_of
from proofs_checks.model.market import Buyer, Market, letter_ids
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
) -> Market:
    """Markets of truthful buyers named a, b, c and so on, with a supply of one of the `kinds`."""
    ids = letter_ids(draw(st.integers(min_buyers, max_buyers)))
    limit = st.none() | st.integers(0, max_units) if limits else st.none()
    rows = zip(ids, *draw(amounts_for(len(ids), budgets)), strict=True)
    buyers = [Buyer(name, value, budget, draw(limit)) for name, value, budget in rows]
    return Market(buyers, draw(supplies(ids, kinds=kinds, max_units=max_units)))
