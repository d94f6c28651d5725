"""Holding an outcome against its owner's rule, and against her own claims."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings

from proofs_checks.theory.all_sizes import DEFAULT_CLAIMS, GRID_CLAIMS
from tests.helpers import statuses
from tests.test_files import written
from verified_clinch import Buyer, InputError, Market, Matching, MultiUnit, Outcome, audit, prove
from verified_clinch.auditing import follows
from verified_clinch.mechanisms import BUILT_IN
from verified_clinch.mechanisms.loading import loader_for
from verified_clinch.strategies import markets

pytestmark = pytest.mark.usefixtures("folder")

RULES = """
def one_price(bids, budgets, supply, units, payments):
    print("looking")
    return len({paid / n for paid, n in zip(payments, units) if n}) < 2

def careless(bids, budgets, supply, units, payments):
    return payments[1] / units[2] > 0
"""


def bidding(*bids, units=1, limit=None):
    return Market(
        [Buyer(f"b{k}", bid, limit=limit) for k, bid in enumerate(bids)], MultiUnit(units)
    )


def won(**payments):
    return Outcome(dict.fromkeys(payments, 1), payments)


def following(market, outcome, rule="vcg", **options):
    return audit(market, outcome, follows=rule, **options).checks["follows"]


def test_the_witness_is_the_rules_outcome():
    assert following(bidding(9, 6, 2), won(b0=6)).status == "holds"
    verdict = following(bidding(9, 6, 2), won(b0=2))
    assert verdict.message == "vcg gives b0 1 unit for 6, not 1 for 2"
    assert verdict.witness["allocation"] == {"b0": 1, "b1": 0, "b2": 0}
    assert verdict.witness["payments"] == {"b0": 6, "b1": 0, "b2": 0}
    assert "the rule&#39;s" in audit(bidding(9, 6), won(b1=6), follows="vcg").to_html()


def test_a_tolerance_covers_payments_but_not_units():
    assert "--tolerance 0.01" in following(bidding(9, "10/3"), won(b0="3.33")).message
    assert following(bidding(9, "10/3"), won(b0="3.33"), tolerance="0.01").status == "holds"
    assert following(bidding(9, 1), won(b1=1), tolerance=100).status == "violated"


def test_any_ties_forgives_ties_alone_even_among_many():
    market = bidding(*[5] * 10, *range(5), units=2, limit=1)
    assert following(market, won(b7=5, b9=5)).status == "violated"
    assert following(market, won(b7=5, b9=5), any_ties=True).status == "holds"
    for wrong in won(b7=5, b14=5), won(b7=5, b9=4), won(b7=5):
        assert following(market, wrong, any_ties=True).status == "violated"


def first_come(bids, budgets, supply):
    """The second in line wins, at the bid of the third."""
    return [int(i == 1) for i in range(len(bids))], [bids[2] * (i == 1) for i in range(len(bids))]


def test_a_rule_that_goes_by_the_listing_is_tried_on_all_or_left_undecided(monkeypatch):
    market = bidding(1, 2, 3, 4, 5)
    assert following(market, won(b4=3), first_come, any_ties=True).status == "holds"
    assert following(market, won(b4=5), first_come, any_ties=True).status == "violated"
    monkeypatch.setattr(follows, "MOST_LISTINGS", 100)
    assert following(market, won(b4=5), first_come, any_ties=True).status == "undecided"


@pytest.mark.parametrize("rule", ["pay_as_bid", "uniform_price", "clinching", first_come])
def test_any_ties_agrees_with_trying_every_listing(rule):
    rng, mechanism, seen = random.Random(5), loader_for(rule, True)(), set()
    for _ in range(12):
        ids = "abcde"[: rng.choice([3, 4, 4, 5])]
        buyers = [
            Buyer(i, rng.randint(1, 3), rng.choice([None, 2]), rng.choice([1, 2])) for i in ids
        ]
        goods = Matching({"g": 1, "h": 2}, {i: rng.sample("gh", rng.randint(1, 2)) for i in ids})
        market = Market(buyers, rng.choice([MultiUnit(3), goods]))
        possible = [mechanism(Market(order, market.supply)) for order in permutations(buyers)]
        real, names = rng.choice(possible), dict(zip(ids, rng.sample(ids, len(ids)), strict=True))
        swapped = Outcome(
            *({names[i]: part[i] for i in ids} for part in (real.allocation, real.payments))
        )
        for stated in real, swapped:
            right = any(
                (o.allocation, o.payments) == (stated.allocation, stated.payments) for o in possible
            )
            seen.add(status := following(market, stated, rule, any_ties=True).status)
            assert status == ("holds" if right else "violated")
    assert seen == {"holds", "violated"}


@pytest.mark.parametrize("rule", BUILT_IN)
@settings(max_examples=8)
@given(market=markets(limits=True, reserves=True))
def test_each_built_in_rule_follows_itself_and_nothing_else(rule, market):
    real = loader_for(rule, True)()(market)
    assert following(market, real, rule, claims="follows").status == "holds"
    dearer = Outcome(real.allocation, {name: paid + 1 for name, paid in real.payments.items()})
    witness = following(market, dearer, rule, claims="follows").witness
    assert (witness["allocation"], witness["payments"]) == (real.allocation, real.payments)


def charging(price):
    return lambda bids, budgets, supply: ([1, 0], [price(bids[1]), 0])


@pytest.mark.parametrize(
    ("price", "right"),
    [
        (lambda bid: 0.1 * bid * 3, "0.087"),
        (lambda bid: math.floor(float(bid) * 100) / 100, "0.29"),
        (lambda bid: (bid * Decimal("0.5")).quantize(Decimal("0.001")), "0.145"),
        (lambda bid: float(bid) * 10**8, 29 * 10**6),
    ],
)
def test_float_noise_in_a_rule_is_no_violation_but_a_cent_is(price, right):
    market, rule = bidding(1, "0.29"), charging(price)
    assert following(market, won(b0=right), rule).status == "holds"
    assert following(market, won(b0=Fraction(right) + Fraction(1, 100)), rule).status == "violated"


def test_float_noise_in_a_claim_is_no_violation():
    def a_tenth(bids, budgets, supply, units, payments):
        return payments[0] == 0.1 * bids[0]

    assert audit(bidding(3), won(b0="0.3"), claims=a_tenth).ok
    assert audit(bidding(3), won(b0="0.31"), claims=a_tenth).exit_code == 1


def test_any_draw_of_a_rule_will_do_but_nothing_else():
    def by_lot(bids, budgets, supply):
        winner = random.choice([i for i, bid in enumerate(bids) if bid == max(bids)])
        return [int(i == winner) for i in range(len(bids))], [0] * len(bids)

    market = bidding(5, 5, 5, 4)
    found = [following(market, won(**{f"b{k}": 0}), by_lot) for k in range(4)]
    assert [verdict.status for verdict in found] == [*["holds"] * 3, "violated"]
    assert "no draw gives" in found[3].message
    anywhere = charging(lambda bid: bid * random.random())
    assert following(bidding(2, 1), won(b0="0.5"), anywhere).status == "undecided"


def test_a_rule_that_fails_is_undecided_with_its_line():
    verdict = following(bidding(1), won(b0=1), first_come)
    assert verdict.status == "undecided"
    assert "test_rules.py:" in verdict.reason


def test_a_claim_of_ones_own_is_audited_like_ours(clinch):
    written(RULES, "rules.py")
    written("id,units,payment\ncafe,2,4\ndeli,2,3", "outcome.csv")
    done = clinch(
        "audit multi_unit.json outcome.csv --json --claims rules.py:one_price,feasibility"
    )
    assert (done.code, done.json["checks"]["one_price"]["status"]) == (1, "violated")
    market = bidding(9, 6, 2, units=2, limit=1)
    result = audit(market, won(b0=2, b1=2), claims="rules.py:one_price, rules.py:careless")
    assert statuses(result) == {"one_price": "holds", "careless": "undecided"}
    assert "rules.py:7" in result.checks["careless"].reason


@pytest.mark.parametrize("answer", [None, [False], (x for x in [False]), Fraction(1), "no"])
def test_only_a_truth_value_is_an_answer(answer):
    result = audit(bidding(1), won(b0=1), claims=[lambda *_: answer, lambda *_: False])
    assert statuses(result) == {"<lambda>": "undecided", "<lambda>_2": "violated"}


def test_by_values_judges_by_values_but_gives_the_rule_the_bids():
    market = Market([Buyer("a", 1, bid=10), Buyer("b", 5)], MultiUnit(1))
    result = audit(market, won(a=5), by="values", follows="vcg")
    assert result.checks["individual_rationality"].status == "violated"
    assert result.checks["follows"].status == "holds"
    assert "the checks use values" in str(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"claims": "follows"}, "needs --follows"),
        ({"claims": "total_budget"}, "needs --total-budgets"),
        ({"any_ties": True}, "goes with --follows"),
        ({"follows": "vgc"}, "--follows: unknown mechanism"),
        ({"claims": "rules.py:revenue"}, "name of a built-in claim"),
        ({"claims": "auctions.py:absent"}, "unknown function"),
        ({"claims": [3]}, "neither a claim's name nor a function"),
        ({"by": "value"}, "bids or values"),
    ],
)
def test_terms_that_make_no_sense_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        audit(bidding(1), won(), **options)


def test_the_fixture_takes_a_rule_and_a_claim(assert_promises):
    def cheap(bids, budgets, supply, units, payments):
        return sum(payments) < 5

    assert_promises(bidding(9, 2), won(b0=2), follows="vcg", claims=cheap)
    with pytest.raises(pytest.fail.Exception, match=r"(?s)cheap is violated.*follows is violated"):
        assert_promises(bidding(9, 2), won(b0=9), follows="vcg", claims=cheap)


@pytest.mark.parametrize("name", sorted({*DEFAULT_CLAIMS, *GRID_CLAIMS}))
def test_a_users_claim_cannot_borrow_the_proof_of_a_theorem(name):
    def never(bids, budgets, supply, units, payments):
        return False

    assert prove(all_sizes=True, claims=[never]).checks["never"].status == "undecided"
    never.__name__ = name
    with pytest.raises(InputError, match="name of a built-in claim"):
        prove(all_sizes=True, claims=[never])
