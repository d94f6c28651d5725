"""What stands in for NumPy and SciPy gives the real result, at each point of a recorded region."""

import math
import operator
import re
import runpy
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from itertools import product

import numpy as np
import pytest

from proofs_checks.harness.stand_ins import numpy_sorting
from proofs_checks.harness.users_function import UsersFunction
from proofs_checks.model.supply_view import SupplyView
from proofs_checks.symbolic.linear import condition_text, form_text
from proofs_checks.symbolic.recorder import DRAW, TIE, Bounds, Recorder
from proofs_checks.symbolic.symbols import constant, form_of, symbol
from tests import faults
from tests.helpers import pool
from verified_clinch import prove

ROOM = 12  # a result comes back as this many payments
SOURCE = """
import numpy as np
from scipy.optimize import linear_sum_assignment as assign

def flat(thing):
    if isinstance(thing, (list, tuple, np.ndarray)):
        return [entry for part in thing for entry in flat(part)]
    return [int(thing) if isinstance(thing, (bool, np.bool_)) else thing]

def mechanism(bids, budgets, supply):
    a = np.array(bids[:{size}])
    {statements}
    result = flat([{result}])
    return [0] * len(bids), result + [-7] * (len(bids) - len(result))
"""
OPERATORS = {
    "+": lambda *terms: sum(terms),
    "-": lambda first, *rest: first - sum(rest) if rest else -first,
    "not": operator.not_,
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    "whole": math.floor,
    **dict.fromkeys(["*", "times"], lambda *factors: reduce(operator.mul, factors)),
    **dict.fromkeys(["/", "over"], operator.truediv),
    **{"<": operator.lt, ">": operator.gt, ">=": operator.ge, "=": operator.eq},
}


@cache
def parsed(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else Fraction(token) if token[0].isdigit() else token
            stack[-1].append(item)
    return stack[0][0]


def value(tree, point):
    if isinstance(tree, list):
        return OPERATORS[tree[0]](*(value(part, point) for part in tree[1:]))
    return point[tree] if isinstance(tree, str) else tree


class GaveUpError(Exception):
    pass


class Snippet:
    """Statements and then an expression, split by semicolons, about an array `a` of amounts."""

    def __init__(self, code, folder, size=3, kind=float):
        *statements, result = code.split("; ")
        path = folder / "snippet.py"
        path.write_text(SOURCE.format(size=size, statements="; ".join(statements), result=result))
        self.function = runpy.run_path(str(path))["mechanism"]
        self.mechanism = UsersFunction(self.function).taking(kind)
        self.kind = kind
        self.names = [f"value{i}" for i in range(size)]
        self.supply = SupplyView(pool(1, *[1] * ROOM))

    def points(self, amounts):
        everywhere = product(map(Fraction, amounts), repeat=len(self.names))
        return [dict(zip(self.names, each, strict=True)) for each in everywhere]

    def real(self, point):
        bids = [self.kind(point[name]) for name in self.names] + [0] * (ROOM - len(self.names))
        return self.function(bids, None, None)[1]

    def path(self, point):
        """A test for the region of the path through a point, and its result at any point."""
        recorder = Recorder(point, Bounds())
        bids = [symbol(name, recorder) for name in self.names]
        bids += [constant(0, recorder)] * (ROOM - len(bids))
        attempt = self.mechanism.attempt(recorder, bids, [None] * ROOM, self.supply)
        if not attempt.decision:
            raise GaveUpError(attempt.obstacle)
        region = [parsed(condition_text(condition)) for condition in recorder.region]
        forms = [parsed(form_text(form_of(entry))) for entry in attempt.decision.payments]
        return (
            lambda other: all(value(condition, other) for condition in region),
            lambda other: [float(value(form, other)) for form in forms],
        )

    def walk(self, points):
        """Each point, with the result of the first path whose region holds it."""
        while points:
            holds, result = self.path(points[0])
            assert holds(points[0])
            inside = [holds(point) for point in points]
            yield from (
                (p, result(p)) for p, covered in zip(points, inside, strict=True) if covered
            )
            points = [p for p, covered in zip(points, inside, strict=True) if not covered]

    def agrees_with_the_library(self, amounts):
        for point, result in self.walk(self.points(amounts)):
            assert result == pytest.approx(self.real(point)), point


MATRIX = "m = np.array([a, [a[2], 1, a[0]]])"
FOLLOWED = f"""
    a + 1, 2 * a, a / 4, -a
    a // 2, a % 2, abs(a - 2), np.fabs(a - 2)
    a @ [1, 2, 3], np.dot(a, [1, 0.5, 0]), a.dot(np.ones(3)), np.inner(a, [1, 1, 2])
    np.outer(a, [1, 0.5]), np.square(a), np.power(a, 2)
    np.maximum(a, 2), np.minimum(a, a[::-1]), np.clip(a, 1, 2), a.clip(max=2)
    a < 2, a <= a[0], a == a[1], a != 1
    a.sum(), np.prod(a), np.cumsum(a), a.cumsum(), np.diff(a)
    a.max(), a.min(), np.amax(a), np.ptp(a), a.mean(), np.average(a, weights=[1, 1, 2])
    np.maximum.accumulate(a), np.add.reduce(a), np.max(a, initial=2), np.median(a)
    np.where(a > 1, a, 0), np.where(a == a.max()), np.flatnonzero(a - 1), np.count_nonzero(a - 1)
    np.argwhere(a > 1), (a - 1).nonzero(), a[a > 1]
    np.any(a - 1), (a - 1).all(), np.logical_and(a - 1, a > 2), np.logical_not(a - 1)
    np.array_equal(a, a[::-1]), np.isclose(a, 1), np.allclose(a, a[0]), np.isin(a, [1, 2.5])
    np.append(a, 0), np.delete(a, np.argmax(a)), np.insert(a, 1, 5)
    np.concatenate([a, [0, 1]]), np.stack([a, np.ones(3)])
    np.hstack([a, 1]), np.column_stack([a, a]), np.roll(a, 1)[:2]
    np.repeat(a, [0, 2, 1]), np.tile(a, 2), np.take(a, [2, 0])
    np.floor(a / 2), np.ceil(a / 2), np.trunc(1 - a), np.rint(a)
    np.round(a / 4, 1), a.round(), np.sign(a - 2), a.astype(int)
    np.isnan(a), np.isfinite(np.append(a, np.inf)), np.nan_to_num(a)
    np.zeros_like(a), np.full(2, a[0]), np.full_like(a, a[1]), np.fromiter(iter(a), float, 2)
    np.sort(a), np.argsort(a), (-a).argsort(), np.argsort(a, kind="stable")[::-1]
    np.argmax(a), a.argmin(), np.unique(a), np.argmax(np.where(a > 2, -np.inf, a))
    np.lexsort(([2, 1, 0], a)), np.searchsorted([1, 2], a), np.searchsorted([1, 2], a, "right")
    np.argpartition(a, 1), a.argpartition(-1), np.partition(a, -2)
    a.partition(1); a
    a.sort(); a
    b = np.zeros(3); b[np.argmax(a)] = np.sort(a)[-2]; b += a; b
    b = a.copy(); b[b < 2] = 0; b.fill(b.sum()); a, b
    np.add(a, a[::-1], out=a, where=a > 1); a
    np.add(a, 1, where=[True, False, True], out=a); a
    np.flip(a)[0] = a[0]; np.ravel(a)[1] = a[0]; a
    b = np.ones(4); np.reshape(b, (2, 2))[0, 0] = a[0]; np.transpose(b)[1] = a[1]; b
    np.atleast_2d(a)[0, 0] = a[1]; a.reshape(3, 1)[2] = a[1]; a
    b = np.asarray(a, dtype=float); b[0] = a[1]; c = np.array(a); c[1] = a[2]; a
    b = np.zeros(2); np.array(b, copy=False)[0] = a[0] - 1; b
    b = np.diagonal(m := np.diag(a)); m[0, 0] = a[1]; b
    b = a.astype(float, copy=False); b[0] = a[1]; a
    np.nan_to_num(a)[0] = a[1]; np.copy(a)[1] = a[2]; a
    {MATRIX}; m.sum(0), m.max(axis=1), m.argmax(axis=0), np.argmin(m, 1), np.argmax(m)
    {MATRIX}; np.sort(m, axis=0), np.argsort(m)
    {MATRIX}; np.triu(m), np.diag(m), np.trace(m), m.mean(axis=0)
    {MATRIX}; np.take_along_axis(m, np.argsort(-m, axis=1), 1), m.T @ [1, 2]
    {MATRIX}; assign(m), assign(m, maximize=True)
    {MATRIX}; assign(m.T), assign(m.T.tolist(), True)
    assign(np.outer(a, [2, 1, 1]), maximize=True), assign(np.outer(a, [0, 1]))
    assign([[a[0], a[1], np.inf], [a[2], 1, a[1]], [1, a[0], a[2]]])
    g = np.random.default_rng(3); g.permutation(a), g.choice(a, 2), g.random(2) < 0.5
    g = np.random.RandomState(3); g.shuffle(a); a, g.randint(5, size=3)
    b = list(a); np.random.default_rng(1).shuffle(b); b, np.random.default_rng(1).choice(b)
    np.random.seed(3); a[np.random.permutation(3)], np.random.choice(a)
""".strip().split("\n    ")


@pytest.mark.parametrize("code", FOLLOWED)
def test_a_stand_in_is_the_real_thing_throughout_its_region(code, tmp_path):
    """The walk starts where all amounts are equal, which hides a wrong entry best."""
    Snippet(code, tmp_path).agrees_with_the_library([1, 2, "5/2"])


@pytest.mark.full
@pytest.mark.parametrize("kind", [int, Fraction])
@pytest.mark.parametrize("code", FOLLOWED)
def test_on_other_types_it_is_the_real_thing_or_gives_up(code, kind, tmp_path):
    with suppress(GaveUpError):
        Snippet(code, tmp_path, kind=kind).agrees_with_the_library([1, 2, 3])


def test_an_array_of_fractions_becomes_one_of_floats(tmp_path):
    snippet = Snippet("b = a.astype(float); b[0] = a[1]; a, b", tmp_path, kind=Fraction)
    snippet.agrees_with_the_library([1, 2])


def test_a_long_unstable_sort_has_numpys_order_of_ties_among_its_own(tmp_path):
    snippet = Snippet("order = np.argsort(a); order[-2:], order[0]", tmp_path, size=5)
    points = snippet.points([1, 2])
    for point in points:
        order = np.argsort([float(amount) for amount in point.values()])
        point |= {f"{TIE}{i}": Fraction(place + 1, 6) for place, i in enumerate(order)}
    assert all(result == snippet.real(point) for point, result in snippet.walk(points))


@pytest.mark.parametrize(
    "code",
    [
        "np.sort(a)[-2], np.sort(a)[:2], np.median(a)",
        "order = np.argsort(-a, kind='stable'); order[:2], a[order[2]]",
        "order = np.flip(np.argsort(a, kind='stable')); order[0], order.tolist()",
        "b = np.array(np.sort(a)); b[0] = a[0]; b",
        "b = np.sort(a); c = b[:2]; b.fill(a[0]); c",
    ],
)
@pytest.mark.parametrize("kind", [float, Fraction])
def test_a_lazy_sort_is_the_whole_sort(code, kind, tmp_path):
    Snippet(code, tmp_path, size=5, kind=kind).agrees_with_the_library([1, 2])


def by_argsort(bids, budgets, supply):
    order = np.argsort(-np.array(bids), kind="stable")
    return faults.one_winner(order[0], bids[order[1]], len(bids))


def by_method_at_the_third_price(bids, budgets, supply):
    order = np.array(bids).argsort(kind="stable")[::-1]
    return faults.one_winner(order[0], np.sort(bids)[-3], len(bids))


@pytest.mark.parametrize(
    ("mechanism", "verdict"), [(by_argsort, "proved"), (by_method_at_the_third_price, "violated")]
)
def test_a_lazy_sort_saves_paths_and_changes_no_verdict(monkeypatch, mechanism, verdict):
    scope = {"buyers": 4, "units": 1, "budgets": False, "claims": "incentive_compatibility"}
    eager = prove(mechanism, **scope)
    monkeypatch.setattr(numpy_sorting, "ASKED_UP_TO", 3)
    lazy = prove(mechanism, **scope)
    assert {proof.checks[scope["claims"]].status for proof in (lazy, eager)} == {verdict}
    assert lazy.paths < eager.paths


@pytest.mark.parametrize(
    ("code", "draws", "parts", "chances"),
    [
        ("g.choice(3)", 1, 3, {(0,): 1, (1,): 1, (2,): 1}),
        (
            "g.integers(1, 2, endpoint=True), np.random.randint(2)",
            2,
            2,
            dict.fromkeys(product((1, 2), (0, 1)), 1),
        ),
        ("g.choice([5, 6], p=[0.25, 0.75])", 1, 4, {(5,): 1, (6,): 3}),
        ("g.choice(2, 2, replace=False, p=[0.25, 0.75])", 2, 4, {(0, 1): 4, (1, 0): 12}),
        ("g.permutation(3)[:2]", 2, 6, {(i, j): 6 for i in range(3) for j in range(3) if i != j}),
        ("np.random.shuffle(a); a", 1, 2, {(1, 2): 1, (2, 1): 1}),
        (
            "g.uniform(1, 5) < 2, np.random.rand() < 0.5",
            2,
            4,
            {(1, 1): 2, (1, 0): 2, (0, 1): 6, (0, 0): 6},
        ),
    ],
)
def test_steered_draws_have_the_generators_distribution(code, draws, parts, chances, tmp_path):
    snippet = Snippet(f"g = np.random.default_rng(); {code}", tmp_path, size=2)
    shares = [Fraction(2 * k + 1, 2 * parts) for k in range(parts)]
    points = [
        {"value0": Fraction(1), "value1": Fraction(2)}
        | {f"{DRAW}{k}": x for k, x in enumerate(each)}
        for each in product(shares, repeat=draws)
    ]
    width = len(next(iter(chances)))
    spare = {f"{DRAW}{draws}": Fraction(1, 2)}
    assert (
        Counter(tuple(result[:width]) for _, result in snippet.walk([spare | p for p in points]))
        == chances
    )
    assert {tuple(snippet.real(points[0])[:width]) for _ in range(20)} <= set(chances)


def second_price(bids, budgets, supply):
    amounts = np.array(bids, dtype=float)
    order = np.argsort(amounts)
    units, payments = np.zeros(len(bids), dtype=int), np.zeros(len(bids))
    units[order[-1]], payments[order[-1]] = 1, amounts[order[-2]]
    return units, payments


def trusts_the_order_of_ties(bids, budgets, supply):
    """It overcharges if the last of equal bids is not sorted last, which NumPy does not promise."""
    units, payments = second_price(bids, budgets, supply)
    winner = int(np.argmax(units))
    payments[winner] += any(bids[i] == bids[winner] for i in range(winner + 1, len(bids)))
    return units, payments


def overcharges_through_a_view(bids, budgets, supply):
    units, payments = second_price(bids, budgets, supply)
    np.ravel(payments)[np.argmax(units)] = 2 * max(bids) - min(bids)
    return units, payments


def divides_by_a_gap(bids, budgets, supply):
    """NumPy gives infinity where Python raises."""
    units, payments = second_price(bids, budgets, supply)
    amounts = np.array(bids, dtype=float)
    with np.errstate(divide="ignore"):
        return units, payments + np.isinf(1 / (amounts[:1] - amounts[1]))


def reads_an_empty_array(bids, budgets, supply):
    units, payments = second_price(bids, budgets, supply)
    return units, payments + np.empty(len(bids))


@pytest.mark.parametrize(
    ("mechanism", "buyers"),
    [
        pytest.param(trusts_the_order_of_ties, 5, marks=pytest.mark.full),
        (overcharges_through_a_view, 2),
        (divides_by_a_gap, 2),
        (reads_an_empty_array, 2),
    ],
)
def test_a_mechanism_that_leans_on_a_difference_is_not_proved(mechanism, buyers):
    def status(function):
        proof = prove(
            function, buyers=buyers, units=1, budgets=False, claims="individual_rationality"
        )
        return proof.checks["individual_rationality"].status

    assert status(second_price) == "proved"
    assert status(mechanism) != "proved"
