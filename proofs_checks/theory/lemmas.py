"""The paper's step lemmas, by induction in Z3, with the supply function itself unknown.

f is one real unknown for each set, bound only by the polymatroid axioms, so each lemma holds for
supplies of every size on that many buyers. These are lemmas about the `Model` below, which works
on plain integers too, so that tests can hold it against the engine.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import z3

from proofs_checks.checks.verdict import Verdict, undecided, violated
from proofs_checks.model.shapes.listed import members

_EFFORT_MS = 600_000


def _least(terms: Sequence[Any]) -> Any:
    if all(isinstance(term, int) for term in terms):
        return min(terms)
    return reduce(lambda a, b: z3.If(b < a, b, a), terms)


def _total(vector: Sequence[Any], mask: int) -> Any:
    return sum(vector[i] for i in members(mask))


def _subsets(mask: int) -> list[int]:
    return [inner for inner in range(mask + 1) if inner & mask == inner]


class Model(NamedTuple):
    """A state of the auction: ranks by mask, units clinched, and demands."""

    f: Sequence[Any]
    x: Sequence[Any]
    d: Sequence[Any]

    @property
    def everyone(self) -> int:
        return len(self.f) - 1

    def by_definition(self, mask: int) -> Any:
        """f_{x,d}(S), as the double minimum that defines it."""
        return _least(
            [
                self.f[inner | more] - _total(self.x, inner | more) + _total(self.d, mask ^ inner)
                for inner in _subsets(mask)
                for more in _subsets(self.everyone ^ inner)
            ]
        )

    def remaining(self, mask: int) -> Any:
        """f_{x,d}(S), by the short formula of Lemma 3.8 (ii)."""
        return _least(
            [self.f[s] - _total(self.x, s) + _total(self.d, mask ^ s) for s in _subsets(mask)]
        )

    def amount(self, i: int) -> Any:
        """What buyer i clinches, by Lemma 3.1."""
        return self.remaining(self.everyone) - self.remaining(self.everyone ^ 1 << i)

    def clinch(self, i: int) -> "Model":
        amount = self.amount(i)
        return Model(self.f, _changed(self.x, i, amount), _changed(self.d, i, -amount))

    def lower(self, j: int, by: Any) -> "Model":
        return Model(self.f, self.x, _changed(self.d, j, -by))

    def invariant(self) -> list[Any]:
        """Nothing is negative, all can still be sold, and nobody holds more than she is owed."""
        sold = _total(self.x, self.everyone) + self.remaining(self.everyone) == self.f[-1]
        owed = [self.amount(i) >= 0 for i in range(len(self.x))]
        return [*(v >= 0 for v in (*self.x, *self.d)), sold, *owed]

    def settled(self) -> list[Any]:
        """Lemma 3.8 (iv): there is nothing left to clinch."""
        return [self.amount(i) == 0 for i in range(len(self.x))]

    def allows(self, more: Sequence[Any]) -> list[Any]:
        """`more` is in the remnant supply polytope."""
        within = [_total(self.x, s) + _total(more, s) <= self.f[s] for s in range(1, len(self.f))]
        bounds = [b for y, wanted in zip(more, self.d, strict=True) for b in (y >= 0, y <= wanted)]
        return [*within, *bounds]


def _changed(vector: Sequence[Any], i: int, by: Any) -> list[Any]:
    return [value + by if k == i else value for k, value in enumerate(vector)]


class Lemma(NamedTuple):
    """The premises imply each conclusion. They can be met together with `lively`, which rules
    out that the lemma only speaks of states in which nothing happens."""

    premises: list[Any]
    conclusions: list[Any]
    lively: Any = True


def _unknown(size: int) -> tuple[Model, list[Any]]:
    f = [z3.RealVal(0), *(z3.Real(f"f{mask}") for mask in range(1, 1 << size))]
    axioms = [f[-1] >= f[-1 - (1 << i)] for i in range(size)]
    axioms += [
        f[s | 1 << i] + f[s | 1 << j] >= f[s] + f[s | 1 << i | 1 << j]
        for i in range(size)
        for j in range(i)
        for s in _subsets((1 << size) - 1 - (1 << i) - (1 << j))
    ]
    return Model(f, z3.RealVector("x", size), z3.RealVector("d", size)), axioms


# The model treats all buyers alike, so the buyer who acts is always buyer 0.


def _start(state: Model) -> Iterator[Lemma]:
    """Lemma 3.8 (i), and the base of the induction."""
    size = len(state.x)
    first = Model(state.f, [0] * size, [state.f[1 << i] + 1 for i in range(size)])
    whole = [first.by_definition(s) == rank for s, rank in enumerate(state.f)]
    yield Lemma([], [*whole, *first.invariant()], state.f[-1] > 0)


def _remaining_supply(state: Model) -> Iterator[Lemma]:
    """Lemma 3.8 (ii)."""
    same = [state.by_definition(s) == state.remaining(s) for s in range(len(state.f))]
    yield Lemma(state.invariant(), same, z3.And(state.x[0] > 0, state.remaining(1) > 0))


def _clinched_amount(state: Model) -> Iterator[Lemma]:
    """Lemma 3.1, against the polytopes: that amount costs the others nothing, and more does."""
    size, amount = len(state.x), state.amount(0)
    others = [0, *z3.RealVector("y", size - 1)]
    harmless = state.allows([amount, *others[1:]])
    yield Lemma([*state.invariant(), *state.allows(others)], harmless, amount > 0)
    prefixes = [state.remaining((2 << k) - 2) for k in range(size)]
    greedy = [prefixes[k] - prefixes[k - 1] for k in range(1, size)]
    more = z3.Real("more")
    harmful = z3.Not(z3.And(state.allows([more, *greedy])))
    yield Lemma(
        [*state.invariant(), more > amount], [*state.allows([0, *greedy]), harmful], amount > 0
    )


def _order_of_clinches(state: Model) -> Iterator[Lemma]:
    """One buyer's clinch settles her, and leaves what each other buyer clinches as it was."""
    after = state.clinch(0)
    others = [after.amount(i) == state.amount(i) for i in range(1, len(state.x))]
    yield Lemma(state.invariant(), [after.amount(0) == 0, *others], state.amount(0) > 0)


def _invariants(state: Model) -> Iterator[Lemma]:
    """Lemma 3.8 (iii) to (v): the steps of the induction, for a clinch and for a demand update."""
    after = state.clinch(0)
    reach = [
        _total(after.x, s) + after.remaining(s) == _total(state.x, s) + state.remaining(s)
        for s in range(len(state.f))
    ]
    yield Lemma(state.invariant(), [*reach, *after.invariant()], state.amount(0) > 0)
    fall = z3.Real("fall")
    lowered = state.lower(0, fall)
    kept = lowered.remaining(state.everyone) == state.remaining(state.everyone)
    premises = [*state.invariant(), *state.settled(), fall >= 0, fall <= state.d[0]]
    yield Lemma(premises, [kept, *lowered.invariant()], fall > 0)


def _quiet_updates(state: Model) -> Iterator[Lemma]:
    """Ours: lowering a demand lowers nobody's amount, as long as all can still be sold. Skipping
    updates, and merging their orders in proofs, rest on this."""
    fall = z3.Real("fall")
    lowered = state.lower(0, fall)
    kept = lowered.remaining(state.everyone) == state.remaining(state.everyone)
    growing = [lowered.amount(i) >= state.amount(i) for i in range(len(state.x))]
    yield Lemma([fall >= 0, kept], growing, fall > 0)
    yield Lemma([fall >= 0], [lowered.remaining(state.everyone) <= state.remaining(state.everyone)])


class Purse(NamedTuple):
    """One active buyer: the price, what is left of her budget, her demand, and her cap's history.

    `unspent` is f(i) + 1 - x_i. `phase` is the case of Lemma 3.5: 1 if her budget has never
    lowered her demand, 2 if it has at this price, and 3 if it has at an earlier one.
    """

    price: Any
    left: Any
    demand: Any
    unspent: Any
    phase: Any

    def cases(self) -> list[tuple[Any, Any]]:
        """Lemma 3.5 as pairs of a condition and what then holds, multiplied out by the price."""
        c, left, d = self.price, self.left, self.demand
        return [
            (True, c * d <= left),
            (self.phase == 1, d == self.unspent),
            (self.phase == 2, c * (d + 1) == left),
            (self.phase == 3, left < c * (d + 1)),
        ]

    def clinch(self, amount: Any) -> "Purse":
        left, demand = self.left - self.price * amount, self.demand - amount
        return self._replace(left=left, demand=demand, unspent=self.unspent - amount)


def _demand_lemma_holds(purse: Purse) -> list[Any]:
    return [z3.Implies(condition, fact) for condition, fact in purse.cases()]


def _purse() -> tuple[Purse, list[Any]]:
    purse = Purse(*z3.Reals("price left demand unspent phase"))
    phases = z3.Or([purse.phase == k for k in (1, 2, 3)])
    return purse, [purse.price >= 0, purse.demand >= 1, phases, *_demand_lemma_holds(purse)]


def _demand(state: Model) -> Iterator[Lemma]:
    """Lemma 3.5: at the start, as the price rises, at her own update, and when she clinches."""
    purse, holds = _purse()
    new_price, amount = z3.Reals("new_price amount")
    yield Lemma(
        [purse.left >= 0], _demand_lemma_holds(Purse(0, purse.left, purse.demand, purse.demand, 1))
    )
    risen = purse._replace(price=new_price, phase=z3.If(purse.phase == 1, 1, 3))
    rising = [new_price > purse.price, new_price * purse.demand <= purse.left]
    yield Lemma([*holds, *rising], _demand_lemma_holds(risen), purse.phase == 2)
    lowered = purse._replace(demand=purse.demand - 1, phase=2)
    due = purse.price * purse.demand == purse.left
    yield Lemma([*holds, due], _demand_lemma_holds(lowered), purse.price > 0)
    yield Lemma([*holds, amount >= 0], _demand_lemma_holds(purse.clinch(amount)), amount > 0)


def _budget(state: Model) -> Iterator[Lemma]:
    """Theorem 3.4: nobody clinches more than her demand, and her budget pays for that."""
    yield Lemma(state.invariant(), [state.amount(0) <= state.d[0]], state.amount(0) > 0)
    (purse, holds), amount = _purse(), z3.Real("amount")
    premises = [*holds, amount >= 0, amount <= purse.demand]
    yield Lemma(premises, [purse.clinch(amount).left >= 0], purse.price * amount > 0)


LEMMAS: dict[str, Callable[[Model], Iterator[Lemma]]] = {
    "start": _start,
    "remaining_supply": _remaining_supply,
    "clinched_amount": _clinched_amount,
    "order_of_clinches": _order_of_clinches,
    "invariants": _invariants,
    "quiet_updates": _quiet_updates,
    "demand": _demand,
    "budget": _budget,
}


def prove_lemma(statement: Callable[[Model], Iterator[Lemma]], buyers: int) -> Verdict:
    state, axioms = _unknown(buyers)
    for lemma in statement(state):
        if _solved([*axioms, *lemma.premises, lemma.lively])[0] != z3.sat:
            return undecided("the premises were not shown to be satisfiable")
        for conclusion in lemma.conclusions:
            answer, solver = _solved([*axioms, *lemma.premises, z3.Not(conclusion)])
            if answer == z3.sat:
                return violated("the lemma fails in this state", state=str(solver.model()))
            if answer != z3.unsat:
                return undecided(f"Z3 gave up: {solver.reason_unknown()}")
    return Verdict("proved")


def _solved(facts: list[Any]) -> tuple[Any, Any]:
    solver = z3.Solver()
    solver.set(timeout=_EFFORT_MS)
    solver.add(facts)
    return solver.check(), solver
