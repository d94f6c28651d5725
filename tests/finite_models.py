"""What the logic's terms mean in one small market, by brute force. Shares nothing with the solver.

A buyer is a position, a set a frozenset, a vector a tuple, and a moment a `Snapshot`.
"""

import math
import operator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from proofs_checks.model import rules
from proofs_checks.theory.logic.notation import DEFINITIONS
from proofs_checks.theory.logic.terms import variables_of
from tests import paper
from tests.helpers import amounts_of
from verified_clinch import Market, run


@dataclass(frozen=True, eq=False)
class Snapshot:
    v: tuple
    x: tuple
    d: tuple
    p: tuple
    own_price: tuple
    c: Fraction = 0
    mover: int = 0
    by_value: bool = False
    new_demand: int = 0
    earlier: tuple = ()

    def then(self, clinches, **changes):
        """The moment after these changes, and then these clinches at each buyer's own price."""
        moved = replace(self, **changes)
        more = [clinches.get(i, 0) for i in range(len(self.x))]
        return replace(
            moved,
            x=tuple(map(operator.add, moved.x, more)),
            d=tuple(map(operator.sub, moved.d, more)),
            p=tuple(map(operator.add, moved.p, map(operator.mul, moved.own_price, more))),
        )

    def moved(self, j, price, by_value, demand, own_price):
        changes = {"c": price, "mover": j, "by_value": by_value, "new_demand": demand}
        earlier = (*self.earlier, self)
        return replace(
            self, d=changed(self.d, j, demand), own_price=own_price, earlier=earlier, **changes
        )


def changed(vector, i, value):
    return (*vector[:i], value, *vector[i + 1 :])


def opening(bids, demands):
    nothing = (0,) * len(bids)
    return Snapshot(tuple(bids), nothing, tuple(demands), nothing, nothing)


def engine_run(market):
    """The last moment of the shipped clock's trace."""
    f, ids = paper.rank_function(market), [buyer.id for buyer in market.buyers]
    s = opening(amounts_of(market)[0], [f(frozenset([i])) + 1 for i in range(len(ids))])
    for step in run(market, every_step=True).trace:
        if step.buyer:
            j, prices = ids.index(step.buyer), (step.price,) * len(ids)
            s = s.moved(j, step.price, step.event == "value", step.demand, prices)
        s = s.then({ids.index(name): units for name, units in step.clinches.items()})
    return s


def run_by_the_rules(market, tick, patience=60):
    """The last moment of a run that always makes the first move that the rules allow."""
    f, (bids, budgets) = paper.rank_function(market), amounts_of(market)
    book, everyone = rules.GridRules(tick) if tick else rules.ExactRules(), range(len(bids))
    bids = [bid // tick * tick for bid in bids] if tick else bids

    def clinched(accounts):
        caps, nothing = [her.cap for her in accounts], [0] * len(bids)
        others = [paper.remnant(f, nothing, caps, frozenset(everyone) - {i}) for i in everyone]
        return [rules.clinched(accounts[i], f(frozenset(everyone)) - others[i]) for i in everyone]

    def allowed(accounts):
        for (j, her), by_value in product(enumerate(accounts), (False, True)):
            demands = range(her.demand + 1)
            prices = [
                her.bid,
                her.price + tick,
                *(Fraction(her.left, n) for n in demands[1:] if her.budget is not None),
            ]
            for move in map(rules.Move._make, product(prices, [by_value], demands)):
                hers = book.is_due(her, move) and book.lowers(her, move)
                if hers and all(book.can_wait(other, move) for other in accounts):
                    yield j, move

    def snapshot(accounts, *last_step):
        bid, _, price, units, demand, paid = zip(*accounts, strict=True)
        return Snapshot(bid, units, demand, paid, price, *last_step)

    accounts = clinched([book.opening(bids[i], budgets[i], f(frozenset([i]))) for i in everyone])
    s = snapshot(accounts)
    while len(s.earlier) < patience and (step := next(allowed(accounts), None)):
        j, move = step
        accounts = clinched([book.updated(accounts[i], move, i == j) for i in everyone])
        s = snapshot(accounts, move.price, j, move.by_value, move.demand, (*s.earlier, s))
    return s


def real_run(market, tick):
    return run_by_the_rules(market, tick) if tick else engine_run(market)


BUILTINS = {
    "true": lambda: True,
    "false": lambda: False,
    "not": operator.not_,
    "=": operator.eq,
    "+": operator.add,
    "-": operator.sub,
    "<": operator.lt,
    "<=": operator.le,
}


def conjuncts(formula):
    if formula.head.name != "and":
        return [formula]
    return [part for arg in formula.args for part in conjuncts(arg)]


class Model:
    """A market, with one truthful run and one in which a buyer lies."""

    def __init__(self, market, tick, rng, runner=real_run):
        self.rng, self.tick, self.buyers = rng, tick, range(len(market.buyers))
        self.f, (bids, self.budgets) = paper.rank_function(market), amounts_of(market)
        liar, lie = rng.choice(self.buyers), rng.choice([0, *bids, min(bids) / 2, max(bids) + 1])
        lying = changed(tuple(market.buyers), liar, replace(market.buyers[liar], bid=lie))
        markets = market, Market(lying, market.supply)
        self.ends = [runner(each, tick) for each in markets]
        self.moments = [s for end in self.ends for s in (*end.earlier, end)]
        self.sets = list(paper.subsets(self.buyers))
        self.allocations = paper.allocations(self.f, len(bids))
        self.known = {}

    def draw(self, sort, near):
        """A value of this sort, often one from the moments `near`, so that it meets a premise."""
        pick = self.rng.choice
        s = pick(pick([near, near, near, self.ends, self.moments]))
        number = Fraction(self.rng.randint(-6, 12), pick([1, 1, 2, 3]))
        if sort == "Vector":
            wild = tuple(number + self.rng.randint(-2, 2) for _ in self.buyers)
            return pick([s.x, s.x, s.p, s.d, s.d, wild, pick(self.allocations)])
        real = pick([0, 1, number, number, s.c, pick(s.v)])
        return {"Moment": s, "Real": real, "Buyer": pick(self.buyers), "Buyers": pick(self.sets)}[
            sort
        ]

    def draw_for(self, variables):
        s = self.rng.choice(self.rng.choice([self.ends, self.moments]))
        near = [s, *s.earlier[-1:]]
        return {variable: self.draw(type(variable).__name__, near) for variable in variables}

    def search(self, premise, variables, tries=60):
        """Values that meet a premise, found by drawing some anew while that fails no more parts."""
        parts = conjuncts(premise)
        values, best = self.draw_for(variables), len(parts)
        for _ in range(tries):
            some = [variable for variable in variables if self.rng.random() < 0.4]
            new = values | self.draw_for(some)
            if not (failed := sum(not self.value(part, new) for part in parts)):
                return new
            if failed <= best:
                values, best = new, failed
        return None

    def value(self, term, values):
        head = term.head
        if head.kind == "variable":
            return values[term]
        args = (self.value(arg, values) for arg in term.args)
        if head.kind == "builtin":
            match head.name:
                case "and":
                    return all(args)
                case "or":
                    return any(args)
                case "=>":
                    return not next(args) or next(args)
                case "ite":
                    return self.value(term.args[1 if next(args) else 2], values)
            return BUILTINS[head.name](*args) if head.name in BUILTINS else Fraction(head.name)
        if (key := (head, *args)) not in self.known:
            meaning = self.defined if head in DEFINITIONS else self.symbol
            self.known[key] = meaning(*key)
        return self.known[key]

    def defined(self, head, *args):
        body, case, *_ = DEFINITIONS[head]
        assert set(variables_of(body)) <= set(case.variables)

        def at(last):
            return self.value(body, dict(zip(case.variables, (*args, last), strict=True)))

        match head.gives.__name__, type(case.variables[-1]).__name__:
            case "Buyers", _:
                return frozenset(filter(at, self.buyers))
            case "Vector", _:
                return tuple(map(at, self.buyers))
            case _, over:
                domains = {"Buyer": self.buyers, "Buyers": self.sets, "Vector": self.allocations}
                return all(map(at, domains[over]))

    def cut(self, caps, inside):
        return self.f(inside) + sum(caps) - paper.total(caps, inside)

    def symbol(self, head, *args):
        match head.name, *args:
            case "times", a, b:
                return a * b
            case "quotient", a, b:
                return Fraction(a) / b if b else 0
            case "floor", a:
                return math.floor(a)
            case "whole", a:
                return a == math.floor(a)
            case "member", buyers, i:
                return i in buyers
            case "entry", vector, i:
                return vector[i]
            case "total", vector:
                return sum(vector)
            case "least", vector, buyers:
                return min(buyers, key=vector.__getitem__, default=0)
            case "f", buyers:
                return self.f(buyers)
            case "against_feasible", y:
                return min(self.sets, key=lambda inside: self.f(inside) - paper.total(y, inside))
            case "most", caps:
                return min(self.cut(caps, inside) for inside in self.sets)
            case "bottleneck", caps:
                return min(self.sets, key=lambda inside: self.cut(caps, inside))
            case ["B"]:
                return tuple(budget or 0 for budget in self.budgets)
            case ["budgeted"]:
                return frozenset(i for i in self.buyers if self.budgets[i] is not None)
            case ["position"]:
                return tuple(self.buyers)
            case ["tick"]:
                return self.tick
            case "caps_to_clinch_by", s:
                return tuple(map(operator.add, s.x, s.d))
            case "age", s:
                return len(s.earlier)
            case "before", s:
                return s.earlier[-1] if s.earlier else s
            case "leads_to", earlier, s:
                return earlier is s or earlier in s.earlier
            case "in_listed_order", _:
                return True
            case name, s:
                return getattr(s, name)

    def everywhere(self, formula, variables):
        """Whether a formula about moments and buyers is true of them all."""
        domains = [
            {"Moment": self.moments, "Buyer": self.buyers}[type(v).__name__] for v in variables
        ]
        cases = (dict(zip(variables, each, strict=True)) for each in product(*domains))
        return all(self.value(formula, case) for case in cases)
