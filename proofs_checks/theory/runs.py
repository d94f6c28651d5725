"""What a run of the auction is: the rules of `model/rules.py`, read as formulas.

A `Moment` is the start of an auction with any bids, followed by any finite number of steps that the
rules allow. The axioms below only say so. The market is fixed but arbitrary: the supply f, budgets
B for the buyers in `budgeted`, an order in which buyers are listed, and a `tick`, which is 0 for
the exact auction.
"""

from collections.abc import Callable

from proofs_checks.model import rules
from proofs_checks.model.rules import Account, ExactRules, GridRules, Move, Rules, Truth
from proofs_checks.theory.logic.notation import Buyer, axiom
from proofs_checks.theory.logic.terms import Bool, Function, Real, Term, all_of, implies
from proofs_checks.theory.vocabulary import (
    Buyers,
    N,
    Vector,
    contained,
    f,
    most,
    nobody,
    only,
    subset,
    vector,
    whole,
    within,
)


class Moment(Term):
    """A state of the auction, together with the steps that led to it."""


B = Function("B", Vector)()
budgeted = Function("budgeted", Buyers)()
position = Function("position", Vector)()
tick = Function("tick", Real)()
on_grid = tick > 0

v = Function("v", Vector, (Moment,))  # bids
x = Function("x", Vector, (Moment,))  # units
d = Function("d", Vector, (Moment,))  # demands
p = Function("p", Vector, (Moment,))  # payments
own_price = Function("own_price", Vector, (Moment,))

age = Function("age", Real, (Moment,))  # the number of steps so far
before = Function("before", Moment, (Moment,))
leads_to = Function("leads_to", Bool, (Moment, Moment))
in_listed_order = Function("in_listed_order", Bool, (Moment,))  # so was every tie broken

# The last step: its price, who moved, why, and her demand and all caps before the clinch.
c = Function("c", Real, (Moment,))
mover = Function("mover", Buyer, (Moment,))
by_value = Function("by_value", Bool, (Moment,))
new_demand = Function("new_demand", Real, (Moment,))
caps_to_clinch_by = Function("caps_to_clinch_by", Vector, (Moment,))


@vector
def u(s: Moment, i: Buyer) -> Real:
    """Caps."""
    return x(s)[i] + d(s)[i]


@subset
def active(s: Moment, i: Buyer) -> Bool:
    return d(s)[i] > 0


def left(s: Moment, i: Buyer) -> Real:
    return B[i] - p(s)[i]


def owed(caps: Vector, i: Buyer) -> Real:
    return f(N) - most(within(caps, ~only(i)))


def is_start(s: Moment) -> Bool:
    return age(s) == 0


def is_end(s: Moment) -> Bool:
    return contained(active(s), nobody)


def either_way(condition: Bool, formula: Callable[[bool], Truth]) -> Bool:
    """The rules branch in Python, so they are read once for each branch."""
    return implies(condition, formula(True)) & implies(~condition, formula(False))


def of_account(s: Moment, i: Buyer, formula: Callable[[Account], Truth]) -> Bool:
    state = own_price(s)[i], x(s)[i], d(s)[i], p(s)[i]
    return either_way(
        budgeted[i], lambda has: formula(Account(v(s)[i], B[i] if has else None, *state))
    )


def _of_rules(formula: Callable[[Rules], Truth]) -> Bool:
    return either_way(on_grid, lambda grid: formula(GridRules(tick) if grid else ExactRules()))


def _of_move(
    price: Real, leaves: Bool, demand: Real, formula: Callable[[Rules, Move], Truth]
) -> Bool:
    return _of_rules(
        lambda book: either_way(leaves, lambda flag: formula(book, Move(price, flag, demand)))
    )


def allows(s: Moment, j: Buyer, price: Real, leaves: Bool, demand: Real, i: Buyer) -> Bool:
    """The rules let j make this move after s, as far as buyer i is concerned."""

    def formula(book: Rules, move: Move) -> Bool:
        hers = of_account(s, j, lambda her: book.is_due(her, move) & book.lowers(her, move))
        return hers & of_account(s, i, lambda other: book.can_wait(other, move))

    return whole(demand) & _of_move(price, leaves, demand, formula)


def _clinches_from(account: Account, s: Moment, i: Buyer) -> Bool:
    """Each equation fixes a new amount by older ones, so every allowed move has a result."""
    after = rules.clinched(account, owed(caps_to_clinch_by(s), i))
    return all_of(
        caps_to_clinch_by(s)[i] == account.cap,
        own_price(s)[i] == after.price,
        x(s)[i] == after.units,
        d(s)[i] == after.demand,
        p(s)[i] == after.paid,
    )


@axiom
def the_market(s: Moment, i: Buyer) -> Bool:
    return all_of(tick >= 0, B[i] >= 0, v(s)[i] >= 0)


@axiom
def the_listing(i: Buyer, j: Buyer) -> Bool:
    return implies(position[i] == position[j], i == j)


@axiom
def the_history(s: Moment) -> Bool:
    follows = [age(s) == age(before(s)) + 1, age(before(s)) >= 0, v(s) == v(before(s))]
    return whole(age(s)) & implies(~is_start(s), *follows)


@axiom
def the_past(earlier: Moment, s: Moment) -> Bool:
    return leads_to(earlier, s) == ((earlier == s) | (~is_start(s) & leads_to(earlier, before(s))))


@axiom
def the_start(s: Moment, i: Buyer) -> Bool:
    def formula(book: Rules, has_budget: bool) -> Bool:
        account = book.opening(v(s)[i], B[i] if has_budget else None, f(only(i)))
        return _clinches_from(account, s, i)

    opens = _of_rules(lambda book: either_way(budgeted[i], lambda has: formula(book, has)))
    return implies(is_start(s), c(s) == 0, opens)


@axiom
def the_move(s: Moment, i: Buyer) -> Bool:
    return implies(~is_start(s), allows(before(s), mover(s), c(s), by_value(s), new_demand(s), i))


@axiom
def the_clinch(s: Moment, i: Buyer) -> Bool:
    def formula(book: Rules, move: Move) -> Bool:
        def after(account: Account, moves: bool) -> Bool:
            return _clinches_from(book.updated(account, move, moves), s, i)

        return either_way(
            i == mover(s), lambda moves: of_account(before(s), i, lambda her: after(her, moves))
        )

    return implies(~is_start(s), _of_move(c(s), by_value(s), new_demand(s), formula))


@axiom
def the_order_of_ties(s: Moment, i: Buyer) -> Bool:
    def formula(book: Rules, move: Move) -> Bool:
        due = of_account(before(s), i, lambda her: book.is_due(her, move))
        return implies(due, position[mover(s)] <= position[i])

    first = _of_move(c(s), by_value(s), new_demand(s), formula)
    return implies(in_listed_order(s) & ~is_start(s), in_listed_order(before(s)), first)
