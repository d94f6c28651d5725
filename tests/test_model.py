import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.model.market import indexed
from proofs_checks.model.money import exact, money_text, shown
from proofs_checks.model.shapes.greedy import Greedy
from proofs_checks.model.shapes.listed import Listed, mask_of, members
from proofs_checks.model.shapes.minimiser import Minimiser
from proofs_checks.proof.supplies import polymatroids
from tests import paper
from tests.helpers import odd_markets
from verified_clinch import (
    AdSlots,
    Buyer,
    InputError,
    Market,
    Matching,
    MultiUnit,
    Network,
    Outcome,
    Page,
    Table,
    example,
    run,
)
from verified_clinch.strategies import markets


@pytest.mark.parametrize(
    ("given_as", "amount"),
    [
        ("0.1", Fraction(1, 10)),
        (0.1, Fraction(1, 10)),
        (Decimal("6.10"), Fraction(61, 10)),
        ("-7/2", Fraction(-7, 2)),
        ("1e3", 1000),
        ("+.5E-1", Fraction(1, 20)),
        ("007", 7),
        ("010/3", Fraction(10, 3)),
        ("3.", 3),
        ("+1/2", Fraction(1, 2)),
        ("1e+2", 100),
    ],
)
def test_money_is_read_exactly(given_as, amount):
    assert exact(given_as) == amount


@pytest.mark.parametrize(
    "bad",
    [
        "",
        ".",
        "nan",
        math.nan,
        math.inf,
        "1/0",
        "1e999999999",
        "0x10",
        "1_0",
        "٣",
        True,
        None,
        pytest.param("9" * 600_000, id="long"),
    ],
)
def test_what_is_no_money_is_refused(bad):
    with pytest.raises(InputError):
        exact(bad)


def test_long_money_survives_writing_and_reading():
    amount = Fraction(7**20_000, 3**20_000)
    assert exact(money_text(amount)) == amount


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        ("13/6", "13/6"),
        ("9/2", "4.5"),
        ("100", "100"),
        ("0", "0"),
        ("-1/4", "-0.25"),
        ("100000/7", "~14285.714"),
        ("1/7000", "~0.0001429"),
        ("1e-30", "~1.000e-30"),
    ],
)
def test_only_what_is_rounded_is_marked(amount, text):
    assert shown(exact(amount)) == text


AB = [Buyer("a", 1), Buyer("b", 1)]
MANY = [Buyer(f"b{i}", 1) for i in range(20)]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Buyer("a", -1), "buyer 'a': value is negative"),
        (lambda: Market([Buyer("a", 1, limit=1.5)], MultiUnit(2)), "limit is not a whole number"),
        (lambda: Buyer("", 1), "non-empty text"),
        (lambda: Market([], MultiUnit(1)), "at least one buyer"),
        (lambda: Market([*AB, AB[0]], MultiUnit(1)), "duplicate id 'a': buyers 1 and 3"),
        (lambda: Market(AB, 3), "neither a supply nor a function"),
        (lambda: MultiUnit(10**31), "beyond the limit"),
        (lambda: Outcome({"a": 10**5000}, {}), "beyond the limit"),
        (lambda: Outcome({}, [1]), "payments must map"),
        (lambda: Matching({"g": 1}, {"a": ["h"]}), "wants of 'a': unknown good 'h'"),
        (lambda: Matching({"g": 1}, {"a": "g"}), "list of names"),
        (lambda: Market(AB, Matching({"g": 1}, {"z": ["g"]})), "wants: unknown buyer 'z'"),
        (lambda: Market(AB, AdSlots([Page("p", [1], ["z"])])), "page 'p': unknown buyer 'z'"),
        (lambda: AdSlots([Page("p", [1]), Page("p", [2])]), "duplicate page id"),
        (lambda: Network("s", [("s", "u", 1)], {"a": ["s"]}), "is the source"),
        (lambda: Network("s", [("s", "u", 1)], {"a": ["w"]}), "unknown node 'w'"),
        (lambda: Network("t", [("s", "u", 1)], {}), "no arc touches the source"),
        (lambda: Market(AB, Table({("a",): 1, ("b",): 1})), "no entry for {a, b}"),
        (lambda: Table([(["a", "b"], 1), (["b", "a"], 1)]), "duplicate entry"),
        (
            lambda: Market(AB, Table({("a",): 2, ("b",): 1, ("a", "b"): 1})),
            "not monotone: f({a}) = 2, but f({a, b}) = 1",
        ),
        (
            lambda: Market(AB, Table({("a",): 1, ("b",): 1, ("a", "b"): 3})),
            "f({a}) = 1 and f({a, b}) = 3",
        ),
        (lambda: Market(AB, lambda s: 1), "empty set"),
        (lambda: Market(AB, lambda s: len(s) / 2), "f({a}) is not a whole number"),
        (lambda: Market(MANY, lambda s: len(s) + (len(s) > 9)), "not submodular"),
        (lambda: Market(MANY, lambda s: min(len(s), 15 - len(s) // 2)), "not "),
    ],
)
def test_a_bad_market_is_refused_with_its_cause(build, words):
    with pytest.raises(InputError) as error:
        build()
    assert words in str(error.value)


@given(odd_markets())
def test_ranks_are_as_defined(market):
    f, ids = paper.rank_function(market), indexed(market).ids
    for buyers in paper.subsets(range(len(ids))):
        assert market.rank(ids[i] for i in buyers) == f(buyers)
    assert list(map(tuple, indexed(market).polymatroid.allocations())) == paper.allocations(
        f, len(ids)
    )


@given(
    markets(kinds=["table"], max_buyers=7, max_units=9), st.sampled_from([1, 10**25]), st.randoms()
)
def test_minimisation_is_exact_also_beyond_floats(market, scale, rng):
    ranks = [
        scale * r + min(len(members(mask)), 2)
        for mask, r in enumerate(indexed(market).polymatroid.shape.ranks)
    ]
    minimiser = Minimiser(indexed(market).ids, ranks.__getitem__)
    for _ in range(3):
        weights = [scale * rng.randint(0, 4) + rng.randint(0, 2) for _ in market.buyers]
        assert sum(weights) + minimiser.minimise(weights).value == Listed(ranks).most(weights)


@given(markets(kinds=["table"], max_buyers=7, max_units=9), st.randoms())
def test_greedy_allocations_that_skip_calls_are_those_that_skip_none(market, rng):
    ids, ranks = indexed(market).ids, indexed(market).polymatroid.shape.ranks
    vertex, before = None, 0
    for _ in range(12):
        given = rng.getrandbits(len(ids)) & rng.getrandbits(len(ids))
        buyers = [i for i in range(len(ids)) if not given >> i & 1 and rng.random() < 0.8]
        rng.shuffle(buyers)
        greedy = Greedy(ids, ranks.__getitem__, given)
        vertex = greedy.serve(buyers) if vertex is None else greedy.adopt(vertex, before, buyers)
        order, before = list(vertex), given
        assert sorted(order) == sorted(buyers)
        for k, i in enumerate(order):
            served = given | mask_of(order[:k])
            assert vertex[i] == ranks[served | 1 << i] - ranks[served]


def test_minimisation_exposes_a_function_that_is_not_submodular():
    rng, refused = random.Random(0), 0
    for _ in range(200):
        ranks = [3 * len(members(mask)) + rng.randint(0, 2) * bool(mask) for mask in range(32)]
        try:
            Minimiser("abcde", ranks.__getitem__).minimise([rng.randint(2, 5) for _ in range(5)])
        except InputError as error:
            refused += "not submodular" in str(error)
    assert refused


@pytest.mark.parametrize(
    ("size", "rank", "count"), [(2, 4, 35), (3, 3, 127), (3, 4, 359), (4, 2, 151), (4, 3, 1031)]
)
def test_every_labelled_polymatroid_is_listed_once(size, rank, count):
    found = [ranks for total in range(rank + 1) for ranks in polymatroids(size, total)]
    assert len(found) == len(set(found)) == count


@pytest.mark.parametrize("name", ["multi_unit", "matching", "ad_slots", "network", "table"])
def test_markets_and_results_can_be_sent_to_other_processes(name):
    result = run(example(name))
    assert pickle.loads(pickle.dumps(result)).to_json(trace=True) == result.to_json(trace=True)
    many = Market(MANY, Matching({"g": 2}, {"b1": ["g"]}))
    assert pickle.loads(pickle.dumps(many)).rank(["b1"]) == 2
