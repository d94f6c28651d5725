"""Where a search starts, what it takes for a violation, and rules on all bids."""

import math
import random
from decimal import Decimal

import pytest

from tests.helpers import pool, statuses
from verified_clinch import deviate, prove, search

ONE = {"units": 1, "budgets": False}


def second_price(bids, budgets, supply):
    first = max(range(len(bids)), key=lambda i: bids[i])
    price = max((bid for i, bid in enumerate(bids) if i != first), default=0)
    return [int(i == first) for i in range(len(bids))], [
        price * (i == first) for i in range(len(bids))
    ]


def repriced(change):
    def mechanism(bids, budgets, supply):
        units, payments = second_price(bids, budgets, supply)
        return units, [
            change(paid, bids) if n else 0 for n, paid in zip(units, payments, strict=True)
        ]

    return mechanism


def test_min_buyers_says_where_to_start():
    third_price = repriced(lambda _, bids: sorted(bids)[-3])
    stuck = search(third_price, claims="feasibility", **ONE)
    assert stuck.exit_code == 3
    assert "--min-buyers" in " ".join(stuck.notes)
    assert search(third_price, claims="feasibility", min_buyers=3, **ONE).ok
    refuted = search(third_price, claims="incentive_compatibility", min_buyers=3, **ONE)
    assert len(refuted.counterexample.buyers) == 3


@pytest.mark.parametrize(
    "noisy",
    [lambda paid, _: float(paid) * 0.1 * 10 + 0.0, lambda paid, _: math.sqrt(paid) ** 2],
    ids=["followed", "sampled"],
)
def test_float_noise_is_no_violation_and_hides_none(noisy):
    options = {"claims": "individual_rationality", "buyers": 2, **ONE}
    assert search(repriced(noisy), **options).exit_code != 1
    assert search(repriced(lambda *given: noisy(*given) + 0.001), **options).exit_code == 1


def only_floats(paid, bids):
    if not isinstance(bids[0], float):
        raise TypeError("bids must be floats")
    return paid


@pytest.mark.parametrize("change", [only_floats, lambda paid, _: paid * Decimal("1.0")])
def test_a_rule_gets_the_type_of_number_that_it_takes(change):
    options = {"follows": repriced(change), "claims": "follows"}
    assert prove(second_price, **options, **ONE).ok
    assert deviate(pool(1, 9, 3), second_price, **options).ok
    assert prove("first_price", **options, **ONE).exit_code == 1


def test_a_search_finds_the_one_market_on_which_two_rules_differ():
    rare = repriced(lambda paid, bids: paid + (bids[0] == 1_234_567))
    found = search(second_price, follows=rare, claims="follows", **ONE).counterexample
    assert [buyer.value for buyer in found.buyers] == [1_234_567]


def test_a_rule_or_a_claim_that_raises_is_undecided_with_its_line():
    def careless(bids, budgets, supply, units, payments):
        return payments[0] / units[0] >= 0

    rule = repriced(lambda paid, bids: paid if bids[0] < 7 else [][0])
    proof = prove(second_price, follows=rule, claims=[careless, "feasibility"], **ONE)
    assert statuses(proof) == {
        "careless": "undecided",
        "feasibility": "proved",
        "follows": "undecided",
    }
    assert all("test_search.py:" in proof.checks[name].reason for name in ("careless", "follows"))
    assert "on the bids" in proof.checks["follows"].reason


def test_a_claim_of_ones_own_is_proved_or_refuted_by_the_fixture(certify):
    def within_the_top_bid(bids, budgets, supply, units, payments):
        return sum(payments) <= max(bids)

    def never_unlucky(bids, budgets, supply, units, payments):
        return sum(payments) != 1313

    certify(second_price, claims=within_the_top_bid, follows="second_price", buyers=2, **ONE)
    with pytest.raises(pytest.fail.Exception, match=r"never_unlucky is false .* for 1313"):
        certify(second_price, claims=never_unlucky, buyers=2, **ONE)


def test_a_lot_among_equal_bids_follows_a_rule_only_under_any_ties():
    def by_lot(bids, budgets, supply):
        winner = random.choice([i for i, bid in enumerate(bids) if bid == max(bids)])
        return [int(i == winner) for i in range(2)], [min(bids) * (i == winner) for i in range(2)]

    options = {"follows": "second_price", "claims": "follows", **ONE}
    assert "in expectation" in prove(by_lot, **options).checks["follows"].message
    assert prove(by_lot, any_ties=True, **options).ok
