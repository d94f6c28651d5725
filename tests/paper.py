"""The paper, transcribed as literally and as slowly as it is written. Shares no code with ours.

Buyers are positions, `f` takes a frozenset of them, and no budget is None.
"""

from fractions import Fraction
from functools import cache
from itertools import chain, combinations, product
from types import SimpleNamespace


def subsets(items):
    items = list(items)
    return map(
        frozenset, chain.from_iterable(combinations(items, k) for k in range(len(items) + 1))
    )


def total(vector, buyers):
    return sum(vector[i] for i in buyers)


def remnant(f, x, d, buyers):
    """f_{x,d}(S), by its defining double minimum."""
    everyone = frozenset(range(len(x)))
    return min(
        min(f(inner | more) - total(x, inner | more) for more in subsets(everyone - inner))
        + total(d, buyers - inner)
        for inner in subsets(buyers)
    )


def pool_remnant(f, x, d, buyers):
    """f_{x,d}(S) for one pool of units, where listing the sets of 50 buyers is out of reach."""
    return min(f(frozenset([0])) - sum(x), total(d, buyers))


def auction(bids, budgets, f, remnant=remnant, pick=min):
    """Algorithms 1 and 2, after one clinch at price 0. Returns units, payments and the steps."""
    n = len(bids)
    everyone = frozenset(range(n))
    x, p, d, c = [0] * n, [Fraction(0)] * n, [f(frozenset([i])) + 1 for i in range(n)], Fraction(0)
    steps = []

    def clinching(event, buyer):
        clinched = {}
        for i in range(n):
            delta = remnant(f, x, d, everyone) - remnant(f, x, d, everyone - {i})
            x[i], p[i], d[i] = x[i] + delta, p[i] + c * delta, d[i] - delta
            if delta:
                clinched[i] = delta
        steps.append((event, c, buyer, clinched))

    def at_value():
        return [j for j in range(n) if d[j] and bids[j] == c]

    def at_budget():
        return [
            j for j in range(n) if d[j] and budgets[j] is not None and d[j] * c == budgets[j] - p[j]
        ]

    clinching("start", None)
    while any(d):
        active = [j for j in range(n) if d[j]]
        c = min(
            [bids[j] for j in active]
            + [(budgets[j] - p[j]) / d[j] for j in active if budgets[j] is not None]
        )
        while at_value():
            j = pick(at_value())
            d[j] = 0
            clinching("value", j)
        while at_budget():
            j = pick(at_budget())
            d[j] -= 1
            clinching("budget", j)
    return x, p, steps


def rank_function(market):
    """f of a market, from the definition of its kind of supply and of limits."""
    ids = [buyer.id for buyer in market.buyers]
    limits = [buyer.limit for buyer in market.buyers]

    @cache
    def unlimited(buyers):
        return _rank(market.supply, {ids[i] for i in buyers})

    @cache
    def f(buyers):
        limited = [i for i in buyers if limits[i] is not None]
        return min(unlimited(buyers - cut) + total(limits, cut) for cut in subsets(limited))

    return f


def _rank(supply, names):
    if not names:
        return 0
    match supply.kind:
        case "multi_unit":
            return supply.units
        case "matching":
            wanted = {good for name in names for good in supply.wants.get(name, ())}
            return sum(supply.stock[good] for good in wanted)
        case "ad_slots":
            return sum(
                sum(
                    sorted(page.slots, reverse=True)[
                        : len(names if page.buyers is None else names & set(page.buyers))
                    ]
                )
                for page in supply.pages
            )
        case "network":
            sinks = {node for name in names for node in supply.sinks.get(name, ())}
            inner = {end for arc in supply.arcs for end in arc[:2]} - sinks - {supply.source}
            return min(
                sum(c for tail, head, c in supply.arcs if tail in side and head not in side)
                for side in (more | {supply.source} for more in subsets(inner))
            )
        case "table":
            return supply.ranks[frozenset(names)]
    return supply.rank(frozenset(names))


def feasible(f, x):
    return min(x) >= 0 and all(total(x, s) <= f(s) for s in subsets(range(len(x))))


def allocations(f, n):
    return [x for x in product(*(range(f(frozenset([i])) + 1) for i in range(n))) if feasible(f, x)]


def capped(amount, budget):
    return amount if budget is None else min(amount, budget)


def liquid_welfare(values, budgets, x):
    return sum(capped(v * units, b) for v, b, units in zip(values, budgets, x, strict=True))


def dominated(f, values, budgets, x, p):
    """Is some outcome as good for all and better for one? Charge each the most she would bear."""
    n = len(x)
    for y in allocations(f, n):
        indifferent = [p[i] + values[i] * (y[i] - x[i]) for i in range(n)]
        q = [capped(indifferent[i], budgets[i]) for i in range(n)]
        if sum(q) > sum(p) or (sum(q) == sum(p) and q != indifferent):
            return True
    return False


def trading_pairs(f, values, budgets, x, p):
    n = len(x)
    return [
        (i, j)
        for i, j in product(range(n), repeat=2)
        if feasible(f, [x[k] + (k == i) - (k == j) for k in range(n)])
        and values[i] > values[j]
        and (budgets[i] is None or budgets[i] - p[i] >= values[j])
    ]


# Beyond the paper: reserves, the grid and divisible goods, each as plainly as it can be said.


def with_sellers(market):
    """Bids, budgets and f, in grains, after a first buyer for each reserve. And their number."""
    supply, grain, n = market.supply, market.supply.grain, len(market.buyers)
    f, everyone = rank_function(market), frozenset(range(n))
    bids, budgets = [b.bid * grain for b in market.buyers], [b.budget for b in market.buyers]
    goods = goods_of(market)
    if goods is None:
        reserves = [supply.reserve] if supply.reserve else []
    else:
        kept = [good for good, (reserve, part) in goods.items() if reserve and part(everyone)]
        reserves = [goods[good][0] for good in kept]
    k = len(reserves)

    def unlimited(sellers, buyers):
        mine = {kept[j] for j in sellers}
        return sum(part(everyone if g in mine else buyers) for g, (_, part) in goods.items())

    @cache
    def extended(bidders):
        sellers, buyers = {j for j in bidders if j < k}, frozenset(i - k for i in bidders if i >= k)
        if goods is None or not sellers:
            return int(f(everyone if sellers else buyers) / Fraction(grain))
        limits = [buyer.limit for buyer in market.buyers]
        cuts = subsets(i for i in buyers if limits[i] is not None)
        return int(
            min(unlimited(sellers, buyers - c) + total(limits, c) for c in cuts) / Fraction(grain)
        )

    return [r * grain for r in reserves] + bids, [None] * k + budgets, extended, k


def goods_of(market):
    """Each good's reserve and its own f, if goods or pages have their own reserves."""
    supply, ids = market.supply, [buyer.id for buyer in market.buyers]

    def part(**only):
        alone = SimpleNamespace(**vars(supply) | only, kind=supply.kind)
        return lambda buyers: _rank(alone, {ids[i] for i in buyers})

    if isinstance(supply.reserve, dict):
        nothing = dict.fromkeys(supply.stock, 0)
        return {
            g: (supply.reserve[g], part(stock=nothing | {g: n})) for g, n in supply.stock.items()
        }
    if any(page.reserve is not None for page in getattr(supply, "pages", ())):
        return {
            p.id: (supply.reserve if p.reserve is None else p.reserve, part(pages=[p]))
            for p in supply.pages
        }
    return None


def grid_auction(bids, budgets, f, tick, whole=True):
    """Each buyer has her own price. Without `whole`, demands are not rounded: that is the auction
    of Goel, Mirrokni and Paes Leme for divisible goods. Returns units and payments."""
    n = len(bids)
    everyone = frozenset(range(n))
    x, p, own = [0] * n, [Fraction(0)] * n, [Fraction(0)] * n
    d = [f(frozenset([i])) + 1 for i in range(n)]

    def clinching():
        for i in range(n):
            delta = remnant(f, x, d, everyone) - remnant(f, x, d, everyone - {i})
            x[i], p[i], d[i] = x[i] + delta, p[i] + own[i] * delta, d[i] - delta

    clinching()
    c = 0
    while any(d):
        for i in range(n):
            if d[i] and bids[i] < c + tick:
                d[i] = 0
                clinching()
        for i in range(n):
            own[i] = c + tick
            if d[i] and budgets[i] is not None and budgets[i] - p[i] < d[i] * own[i]:
                d[i] = (budgets[i] - p[i]) // own[i] if whole else (budgets[i] - p[i]) / own[i]
                clinching()
        c += tick
    return x, p
