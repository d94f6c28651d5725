"""All that is assumed of numbers, finite sums and the supply. Each is tested on finite models."""

from proofs_checks.theory.logic.notation import Buyer, axiom
from proofs_checks.theory.logic.terms import Bool, Real, all_of, implies
from proofs_checks.theory.vocabulary import (
    Buyers,
    Vector,
    at_most,
    bottleneck,
    contained,
    f,
    floor,
    least,
    minus,
    most,
    nobody,
    only,
    plus,
    quotient,
    scaled,
    total,
    whole,
)

# Real numbers. The solver knows their sums and their order.


@axiom
def whole_numbers(a: Real, b: Real) -> Bool:
    closed = [whole(a + b), whole(a - b), implies(a < b, a + 1 <= b)]
    return all_of(whole(0), whole(1), implies(whole(a) & whole(b), *closed))


@axiom
def rounding_down(a: Real) -> Bool:
    return all_of(whole(floor(a)), floor(a) <= a, a < floor(a) + 1)


@axiom
def division(a: Real, b: Real) -> Bool:
    return implies(b > 0, b * quotient(a, b) == a, quotient(a, b) * b == a)


@axiom
def zero_and_one(a: Real, b: Real) -> Bool:
    return all_of(a * 0 == 0, 0 * b == 0, a * 1 == a)


@axiom
def product_with_a_sum(a: Real, b: Real, c: Real) -> Bool:
    return a * (b + c) == a * b + a * c


@axiom
def product_with_a_difference(a: Real, b: Real, c: Real) -> Bool:
    return a * (b - c) == a * b - a * c


@axiom
def product_of_a_difference(a: Real, b: Real, c: Real) -> Bool:
    return (a - b) * c == a * c - b * c


@axiom
def more_units_cost_more(price: Real, few: Real, many: Real) -> Bool:
    weakly = implies((price >= 0) & (few <= many), price * few <= price * many)
    return weakly & implies((price > 0) & (few < many), price * few < price * many)


@axiom
def higher_prices_cost_more(low: Real, high: Real, units: Real) -> Bool:
    weakly = implies((units >= 0) & (low <= high), low * units <= high * units)
    return weakly & implies((units > 0) & (low < high), low * units < high * units)


# Finite sets and sums.


@axiom
def sets_are_their_members(S: Buyers, T: Buyers) -> Bool:
    return implies(contained(S, T) & contained(T, S), S == T)


@axiom
def some_member_is_least(v: Vector, S: Buyers, i: Buyer) -> Bool:
    return implies(S[i], S[least(v, S)], v[least(v, S)] <= v[i])


@axiom
def sum_of_one(v: Vector, i: Buyer) -> Bool:
    return v(only(i)) == v[i]


@axiom
def sums_add(v: Vector, w: Vector) -> Bool:
    return total(plus(v, w)) == total(v) + total(w)


@axiom
def sums_subtract(v: Vector, w: Vector) -> Bool:
    return total(minus(v, w)) == total(v) - total(w)


@axiom
def sums_scale(a: Real, v: Vector) -> Bool:
    return total(scaled(a, v)) == a * total(v)


@axiom
def sums_are_monotone(v: Vector, w: Vector) -> Bool:
    return implies(at_most(v, w), total(v) <= total(w))


# The supply is an integer polymatroid.


@axiom
def ranks_are_whole(S: Buyers) -> Bool:
    return whole(f(S)) & (f(nobody) == 0)


@axiom
def ranks_are_monotone(S: Buyers, T: Buyers) -> Bool:
    return implies(contained(S, T), f(S) <= f(T))


@axiom
def ranks_are_submodular(S: Buyers, T: Buyers) -> Bool:
    return f(S & T) + f(S | T) <= f(S) + f(T)


@axiom
def most_is_the_least_cut(u: Vector, T: Buyers) -> Bool:
    """This defines `most`, as the least of finitely many numbers."""
    return (most(u) <= f(T) + u(~T)) & (most(u) == f(bottleneck(u)) + u(~bottleneck(u)))
