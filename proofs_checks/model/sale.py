"""A market with its reserves as bidders.

A reserve is a seller who bids it, has no budget, is listed first and can take any unit. Reserves
for each good are one seller for each. The auction and its theorems then need no change.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from proofs_checks.model.money import Exact
from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes import Shape
from proofs_checks.model.shapes.flow import FlowNetwork, listed_if_small
from proofs_checks.model.shapes.listed import Listed
from proofs_checks.model.shapes.oracle import Oracle
from proofs_checks.model.shapes.pool import Pool
from proofs_checks.model.supply import Positions, Stall, Supply, reserves_of, stalls_of

SELLER = "the seller"


@dataclass(frozen=True)
class Sale:
    """The bidders are a seller for each of `reserves`, then the buyers. `supply` counts grains.

    There are `stalls` where the reserves differ by good, and their takers are bidders.
    """

    ids: Sequence[str]
    supply: Polymatroid
    grain: Exact
    reserves: Sequence[Exact] = ()
    stalls: Sequence[Stall] = ()

    @property
    def sellers(self) -> int:
        return len(self.reserves)


def sale_for(supply: Supply, positions: Positions, buyers: Polymatroid) -> Sale:
    reserve, stalls = reserves_of(supply), list[Stall]()
    if isinstance(reserve, Mapping):
        stalls = [stall for stall in stalls_of(supply, positions) if stall.size and stall.takers]
        by_good = {stall.good: stall.reserve for stall in stalls if stall.reserve}
        reserves = {f"{SELLER} of {good}": price for good, price in by_good.items()}
    else:
        reserves = {SELLER: reserve} if reserve else {}
    if not reserves:
        return Sale(list(positions), buyers, supply.grain)
    ids = [*_unlike(reserves, positions), *positions]
    if stalls:
        stalls = _with_keepers(stalls, list(by_good))
        shape = _shape_of_stalls(len(ids), stalls)
    else:
        shape = _with_a_seller(buyers.shape, buyers.total, ids)
    limits = [buyers.limits.get(i - len(reserves)) for i in range(len(ids))]
    return Sale(ids, Polymatroid(shape, limits), supply.grain, [*reserves.values()], stalls)


def _unlike(names: Collection[str], taken: Collection[str]) -> list[str]:
    """The sellers' names, with as many primes as keep them apart from the buyers'."""
    primes = ""
    while any(name + primes in taken for name in names):
        primes += "'"
    return [name + primes for name in names]


def _with_a_seller(shape: Shape, total: int, ids: Sequence[str]) -> Shape:
    """f(S + seller) = f(N), with the seller at position 0."""
    match shape:
        case Pool():
            return Pool(len(ids), total)
        case Listed():
            return Listed([n for rank in shape.ranks for n in (min(rank, total), total)])
        case Oracle():
            return Oracle(ids, partial(_rank_of_mask, shape, total))
        case FlowNetwork():
            # A new source feeds f(N) to the old one, from which the seller can take it all.
            source, hub = len(ids), len(ids) + 1

            def moved(node: int) -> int:
                return node + 1 + (node >= shape.source)

            arcs = [(moved(tail), moved(head), n) for (tail, head), n in shape.arcs.items()]
            arcs += [(source, hub, total), (hub, 0, total)]
            return FlowNetwork(len(ids), arcs, partial(_rank_of_set, shape, total))
    raise NotImplementedError(f"no seller for {type(shape).__name__}")


def _rank_of_mask(shape: Oracle, total: int, mask: int) -> int:
    return total if mask & 1 else min(total, shape.rank_of(mask >> 1))


def _rank_of_set(shape: Shape, total: int, bidders: Collection[int]) -> int:
    return total if 0 in bidders else min(total, shape.rank({i - 1 for i in bidders}))


def _with_keepers(stalls: Sequence[Stall], goods: Sequence[str]) -> list[Stall]:
    """The stalls on the bidders' positions. A good's seller can take all that buyers could."""
    seller_of, found = {good: k for k, good in enumerate(goods)}, []
    for good, reserve, size, takers in stalls:
        size = min(size, sum(takers.values()))
        bidders = {i + len(goods): most for i, most in takers.items()}
        found.append(
            Stall(good, reserve, size, bidders | ({seller_of[good]: size} if reserve else {}))
        )
    return found


def _shape_of_stalls(size: int, stalls: Sequence[Stall]) -> Shape:
    offers = defaultdict(list)
    arcs = []
    for k, stall in enumerate(stalls):
        arcs.append((size, size + 1 + k, stall.size))
        for i, most in stall.takers.items():
            offers[i].append((k, most))
            arcs.append((size + 1 + k, i, most))
    formula = partial(_rank_at_stalls, [stall.size for stall in stalls], dict(offers))
    return listed_if_small(size, formula, lambda: FlowNetwork(size, arcs, formula))


def _rank_at_stalls(
    sizes: Sequence[int], offers: Mapping[int, Sequence[tuple[int, int]]], bidders: Collection[int]
) -> int:
    wanted = Counter[int]()
    for i in bidders:
        for k, most in offers.get(i, ()):
            wanted[k] += most
    return sum(min(sizes[k], amount) for k, amount in wanted.items())


def kept(sale: Sale, grains: Sequence[int], order: Sequence[int]) -> list[int]:
    """What each seller is left with beside the buyers' `grains`, if they choose in this order."""
    if sale.sellers == 1 and not sale.stalls:
        return [max(sale.supply.total - sum(grains), 0)]
    caps = [*[0] * sale.sellers, *grains]
    placed = sale.supply.most(caps)
    for k in order:
        if placed < sale.supply.total:
            caps[k] = sale.supply.rank([k])
            caps[k] = sale.supply.most(caps) - placed
            placed += caps[k]
    return caps[: sale.sellers]
