"""Who gets which good, where goods have their own reserves.

An outcome counts units only. So the question is whether any delivery exists in which each buyer
pays the reserves of her goods. Two guesses nearly always find one, and else Z3 decides.
Quantities are grains here, and `means` are payments divided by the grain.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from proofs_checks.model.money import Exact, money_text, number_of
from proofs_checks.model.shapes.flow import FlowNetwork
from proofs_checks.model.supply import Stall, Taken
from proofs_checks.model.trace import Step

_SOLVER_MILLISECONDS = 10_000

_Shares: TypeAlias = Mapping[tuple[int, int], int]  # by stall and bidder
_Orders: TypeAlias = Counter[tuple[int, Exact]]  # by bidder and the highest reserve that will do


class Shortfall(NamedTuple):
    """A delivery that suits all, or else who stands in its way. It has neither if Z3 gave up."""

    taken: Taken | None = None
    alone: Mapping[int, Exact] = {}  # who pays less than even her cheapest goods cost
    together: Sequence[int] = ()  # others, who cannot all have goods that are cheap enough


def shortfall(
    stalls: Sequence[Stall],
    ids: Sequence[str],
    sellers: int,
    grains: Sequence[int],
    means: Sequence[Exact],
    trace: Sequence[Step],
) -> Shortfall:
    buyers = range(sellers, len(ids))
    levels = sorted({0, *(stall.reserve for stall in stalls)})
    keeping = Counter({(k, levels[-1]): grains[k] for k in range(sellers)})
    by_mean = Counter(
        {
            (i, _level(levels, number_of(means[i]) / grains[i])): grains[i]
            for i in buyers
            if grains[i]
        }
    )
    for orders in _as_clinched(trace, ids, sellers, levels) + keeping, by_mean + keeping:
        shares = _shared_out(stalls, orders) if orders.total() == sum(grains) else None
        if shares is not None and _suits(stalls, shares, buyers, grains, means):
            return Shortfall(_by_good(stalls, shares, sellers))
    cheapest = _cheapest(stalls, grains)
    alone = {i: cheapest[i] for i in buyers if means[i] < cheapest[i]}
    # Parts of grains make an easier question, and nearly always have the same answer.
    shares, together = _solved(stalls, buyers, grains, means, alone, whole=False)
    if not (alone or together or (shares and _suits(stalls, shares, buyers, grains, means))):
        shares, together = _solved(stalls, buyers, grains, means, alone, whole=True)
    if shares is not None and _suits(stalls, shares, buyers, grains, means):
        return Shortfall(_by_good(stalls, shares, sellers))
    return Shortfall(None, alone, together)


def _level(levels: Sequence[Exact], price: Exact) -> Exact:
    return levels[max(bisect_right(levels, price) - 1, 0)]


def _as_clinched(
    trace: Sequence[Step], ids: Sequence[str], sellers: int, levels: Sequence[Exact]
) -> _Orders:
    """In the auction, a unit that is clinched at a price is one whose seller has left by then."""
    position = {name: i for i, name in enumerate(ids)}
    orders: _Orders = Counter()
    level = levels[0]
    for step in trace:
        if step.clinches and level < levels[-1]:
            level = _level(levels, number_of(step.price))
        for name, amount in step.clinches.items():
            if position[name] >= sellers:
                orders[position[name], level] += int(amount)
    return orders


def _shared_out(stalls: Sequence[Stall], orders: _Orders) -> _Shares | None:
    """By one flow, in which a good enters a bidder's chain of orders at the first that it suits."""
    keys = sorted(orders)
    source = len(keys)
    inlet = source + 1  # that of order k is node inlet + k
    first_stall = inlet + len(keys)
    arcs = [(inlet + k, k, orders[key]) for k, key in enumerate(keys)]
    everything = orders.total()
    arcs += [
        (inlet + k - 1, inlet + k, everything)
        for k in range(1, source)
        if keys[k - 1][0] == keys[k][0]
    ]
    for node, stall in enumerate(stalls, first_stall):
        arcs.append((source, node, stall.size))
        for i, most in stall.takers.items():
            if (k := bisect_left(keys, (i, stall.reserve))) < source and keys[k][0] == i:
                arcs.append((node, inlet + k, most))
    flow = FlowNetwork(source, arcs).flow([orders[key] for key in keys]) if keys else {}
    shares = {
        (tail - first_stall, keys[head - inlet][0]): amount
        for (tail, head), amount in flow.items()
        if tail >= first_stall
    }
    return shares if sum(shares.values()) == everything else None


def _suits(
    stalls: Sequence[Stall],
    shares: _Shares,
    buyers: range,
    grains: Sequence[int],
    means: Sequence[Exact],
) -> bool:
    """Whether this is a delivery of the buyers' units, and one in which nobody pays too little."""
    got, sold = Counter[int](), Counter[int]()
    due = defaultdict[int, Exact](int)
    for (k, i), amount in shares.items():
        sold[k] += amount
        if not 0 <= amount <= stalls[k].takers.get(i, 0) or sold[k] > stalls[k].size:
            return False
        got[i] += amount
        due[i] += amount * stalls[k].reserve
    return all(got[i] == grains[i] and due[i] <= means[i] for i in buyers)


def _by_good(stalls: Sequence[Stall], shares: _Shares, sellers: int) -> Taken:
    taken = defaultdict[str, Counter[int]](Counter)
    for (k, i), amount in shares.items():
        if amount and i >= sellers:
            taken[stalls[k].good][i - sellers] += amount
    return taken


def _cheapest(stalls: Sequence[Stall], grains: Sequence[int]) -> list[Exact]:
    """What each bidder's units would cost if she could choose first."""
    needed, costs = list(grains), list[Exact]([0] * len(grains))
    for stall in sorted(stalls, key=lambda stall: stall.reserve):
        for i, most in stall.takers.items():
            amount = min(needed[i], most, stall.size)
            needed[i] -= amount
            costs[i] += amount * stall.reserve
    return costs


def _solved(
    stalls: Sequence[Stall],
    buyers: range,
    grains: Sequence[int],
    means: Sequence[Exact],
    excused: Mapping[int, Exact],
    whole: bool,
) -> tuple[_Shares | None, list[int]]:
    """A delivery that suits all who are not excused, or else some whom none suits together."""
    import z3

    solver, unknown = z3.Solver(), z3.Int if whole else z3.Real
    # Once someone is short on her own the verdict is known, and only more names are to be had.
    solver.set(timeout=_SOLVER_MILLISECONDS // (10 if excused else 1))
    shares, own = {}, defaultdict(list)
    for k, stall in enumerate(stalls):
        here = {i: unknown(f"n{k}_{i}") for i in stall.takers if i in buyers and grains[i]}
        for i, amount in here.items():
            solver.add(amount >= 0, amount <= stall.takers[i])
            shares[k, i] = amount
            own[i].append((amount, z3.RealVal(money_text(stall.reserve))))
        solver.add(z3.Sum([*here.values()]) <= stall.size)
    content = {i: z3.Bool(f"content{i}") for i in own if i not in excused}
    for i, parts in own.items():
        solver.add(z3.Sum([amount for amount, _ in parts]) == grains[i])
        if i in content:
            due = z3.Sum([amount * price for amount, price in parts])
            solver.add(z3.Implies(content[i], due <= z3.RealVal(money_text(means[i]))))
    answer = str(solver.check(*content.values()))
    if answer == "sat":
        model = solver.model()
        found = {key: model.eval(n, model_completion=True) for key, n in shares.items()}
        return {key: int(Fraction(n.as_string())) for key, n in found.items()}, []
    core = set(map(str, solver.unsat_core())) if answer == "unsat" else set()
    return None, sorted(i for i, name in content.items() if str(name) in core)


def dues_of_each_delivery(
    stalls: Sequence[Stall], grains: Sequence[int], dues: Sequence[Exact], start: int = 0
) -> Iterator[tuple[Exact, ...]]:
    """What each bidder owes, in every way of delivering `grains`. There are exponentially many."""
    needed = next((i for i, amount in enumerate(grains) if amount), None)
    if needed is None:
        yield tuple(dues)
        return
    for k in range(start, len(stalls)):
        good, reserve, size, takers = stalls[k]
        if size and takers.get(needed):
            rest = Stall(good, reserve, size - 1, {**takers, needed: takers[needed] - 1})
            yield from dues_of_each_delivery(
                [*stalls[:k], rest, *stalls[k + 1 :]],
                [amount - (i == needed) for i, amount in enumerate(grains)],
                [due + reserve * (i == needed) for i, due in enumerate(dues)],
                k if grains[needed] > 1 else 0,
            )
