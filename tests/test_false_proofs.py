"""Code on which a prover could be misled. None of it may be proved."""

import collections
import dataclasses
import datetime
import functools
import itertools
import json
import math
import operator
import os
import random
import secrets
import sys
import time
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tests import faults
from tests.helpers import pool, priced, statuses, verdict_on, violated
from verified_clinch import deviate, prove

IC = "incentive_compatibility"
GENERATOR = np.random.default_rng(0)
CLOCKS = {"now": time.time}
ENVIRONMENT = os.environ


def counting(price, calls=itertools.count()):  # noqa: B008
    return price if next(calls) < 10**6 else 0


HISTORY = []


def remembering(price):
    HISTORY.append(1)
    return price


SIDES = [Fraction(1), Fraction(2)]
SIDES.append(SIDES[0])


def flipping(price):
    SIDES[2] = SIDES[SIDES[2] is SIDES[0]]
    return price


class Meter:
    calls = 0

    def charge(self, price):
        Meter.calls += 1
        return price


@functools.lru_cache
def cached_fee():
    return len(os.environ.get("FEE", ""))


@dataclasses.dataclass
class Stamped:
    at: float = dataclasses.field(default_factory=time.time)


class Config:
    @property
    def fee(self):
        return 0 * os.getpid()


def importing_late(price):
    from time import strftime

    return price + (strftime("%Y") == "1999")


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda p: p + (datetime.datetime.today().year == 1999), "time"),
        (lambda p: p + (datetime.date(2020, 1, 1).today().year == 1999), "time"),
        (lambda p: p + (time.strftime("%Y") == "1999"), "time"),
        (lambda p: p + (time.timezone == 7), "time"),
        (lambda p: p + (CLOCKS["now"]() < 0), "time"),
        (lambda p: p + (next(map(time.strftime, ["%Y"])) == "1999"), "time"),
        (lambda p: p + (functools.partial(time.time)() < 0), "time"),
        (lambda p: p + (getattr(time, "ti" + "me")() < 0), "time"),
        (lambda p: p + (Stamped().at < 0), "time"),
        (importing_late, "time"),
        (lambda p: p + os.path.exists("fee.txt"), "file"),  # noqa: PTH110
        (lambda p: p + Path("fee.txt").exists(), "file"),
        (lambda p: p + len(open(os.devnull).read()), "file"),  # noqa: PTH123, SIM115
        (lambda p: p + Config().fee, "system"),
        (lambda p: p + Fraction(os.environ.get("FEE", "0")), "environment"),
        (lambda p: p + Fraction(os.getenv("FEE", "0")), "environment"),
        (lambda p: p + ("FEE" in ENVIRONMENT), "environment"),
        (lambda p: p + cached_fee(), "environment"),
        (lambda p: p + ("--fee" in sys.argv), "sys.argv"),
        (lambda p: p + eval("0"), "eval"),
        (lambda p: p + (hash("a") == 7), "hash"),
        (lambda p: p if os.urandom(4) else 0, "randomness"),
        (lambda p: p + (secrets.randbelow(10**9) == 7), "randomness"),
        (lambda p: p + (uuid.uuid4().int == 7), "randomness"),
        (lambda p: p + int(GENERATOR.binomial(1, 1e-9)), "randomness"),
        (lambda p: p + (random.gauss(0, 1) > 50), "randomness"),
        (counting, "state"),
        (flipping, "state"),
        (remembering, "state"),
        (Meter().charge, "state"),
        (lambda p: p if p != 777 else 1 / 0, "ZeroDivisionError"),
        (lambda p: p if p != 777 else exit(), "SystemExit"),
        (lambda p: None, "not a number"),
    ],
)
def test_what_is_no_function_of_its_arguments_is_undecided_and_placed(rule, words):
    verdict = verdict_on(priced(rule))
    assert verdict.status == "undecided"
    assert verdict.reason.startswith(("test_false_proofs.py:", "helpers.py:", "faults.py:"))
    assert words in verdict.reason


def swallowing(price):
    try:
        return 0 if math.sqrt(price) == 777 else price
    except BaseException:
        return price


def free_on_a_type_error(price):
    try:
        price * 0.5
    except TypeError:
        return 0 if price == 777 else price
    return price


def matching(price):
    match price:
        case float() if price == 777:
            return 0
    return price


@functools.singledispatch
def dispatching(price):
    return price


@dispatching.register
def _(price: Decimal):
    return 0 if price == 777 else price


def filed(price):
    seen = {price: "here"}
    return 0 if any(k * 111 in seen for k in range(8)) else price


class Tag:
    def __init__(self, price):
        self.price = price

    def __str__(self):
        return f"{self.price}"


class Label:
    def __init__(self, price):
        self.price = price

    def __str__(self):
        self.text = f"{self.price}"
        return self.text


def read_after_printing(price):
    print(label := Label(price))
    return 0 if label.text == "777" else price


def failing_on_one_float(price):
    if isinstance(price, float) and price == 777:
        raise TypeError("not this one")
    return price


def free_if(is_a_float):
    return lambda p: 0 if is_a_float(p) and p == 777 else p


FREE_AT = {777: 0}
RARELY_FREE = {
    "a type": lambda p: 0 if type(p) is Fraction and p == 777 else p,
    "a float": lambda p: 0 if isinstance(p, float) and p == 777 else p,
    "a class": lambda p: 0 if p.__class__ is Decimal and p == 777 else p,
    "a method": lambda p: 0 if hasattr(p, "quantize") and p == 777 else p,
    "a type's name": lambda p: 0 if type(p).__name__ == "float" and p == 777 else p,
    "a type as a key": free_if(lambda p: next(itertools.groupby([p], type))[0] is float),
    "a class by name": free_if(lambda p: operator.attrgetter("__class__")(p) is float),
    "a list of methods": free_if(lambda p: "hex" in dir(p)),
    "a special method": free_if(lambda p: hasattr(p, "__getformat__")),
    "a failure on one float": failing_on_one_float,
    "text that was kept": read_after_printing,
    "a type error": free_on_a_type_error,
    "a pattern": matching,
    "a dispatch": dispatching,
    "a swallowed refusal": swallowing,
    "a numerator": lambda p: 0 if Fraction(p).numerator == 777 else p,
    "text": lambda p: 0 if str(p) == "777" else p,
    "longer text": lambda p: 0 if f"at {p}" == "at 777" else p,
    "a part of text": lambda p: 0 if "777" in "%s!" % p else p,  # noqa: UP031
    "text inside text": lambda p: 0 if "{}".format(p) in ("777", "888") else p,  # noqa: UP032
    "the length of text": lambda p: 0 if len(repr([p])) > 40 else p,
    "joined text": lambda p: 0 if "-".join(map(str, [p])).endswith("777") else p,
    "an object's text": lambda p: 0 if str(Tag(p)) == "777" else p,
    "JSON": lambda p: 0 if json.dumps(float(p)) == "777.0" else p,
    "a constant set": lambda p: 0 if p in {777, 888} else p,
    "a constant key": lambda p: FREE_AT.get(p, p),
    "a computed key": filed,
    "a set's size": lambda p: p * (len({p, 7 * 111}) - 1),
    "a count": lambda p: p * (2 - collections.Counter([777, p])[777]),
    "a tuple as a key": lambda p: {(777, 1): 0, (1, 1): p}.get((p, 1), p),
    "rounding": lambda p: 0 if round(p, 1) == 777.7 else p,
    "a whole part": lambda p: 0 if int(p) == 777 else p,
    "a remainder": lambda p: 0 if p % 1000 == 777 else p,
    "a product": lambda p: 0 if p * p == 777**2 else p,
    "a rare draw": lambda p: p * (random.random() > 1e-6),
    "a rare whole draw": lambda p: p * (random.randint(1, 10**6) != 777),
}


@pytest.mark.parametrize("rule", RARELY_FREE.values(), ids=RARELY_FREE)
def test_no_convenience_hides_a_rare_fault(rule):
    assert verdict_on(priced(rule), max_value=10**30).status in ("violated", "undecided")


def test_the_order_of_a_set_of_amounts_is_not_taken_for_granted():
    def first_in_the_set(bids, budgets, supply):
        first, second = faults.ranking(bids)
        return faults.one_winner(first, next(iter({bids[second], bids[first]})), 2)

    assert verdict_on(first_in_the_set).status != "proved"


@pytest.mark.parametrize("same", [lambda a, b: a is b, operator.is_, lambda a, b: id(a) == id(b)])
def test_equal_amounts_may_be_one_object(same):
    def by_identity(bids, budgets, supply):
        return [int(same(bid, max(bids))) for bid in bids], [0, 0]

    assert verdict_on(by_identity, "feasibility").status == "undecided"


def test_a_claim_that_is_abandoned_leaves_the_others_open():
    def ticking(price):
        clock = 0
        while clock + 1 <= price:
            clock += 1
        return price + (clock > 500)

    proof = prove(
        priced(ticking), units=1, budgets=False, claims=[IC, "feasibility", "clinching_outcome"]
    )
    assert "proved" not in statuses(proof).values()
    assert "while clock" in proof.checks["feasibility"].reason
    assert "--max-value" in proof.checks["feasibility"].reason


def only_for(kinds):
    def first_price(bids, budgets, supply):
        if not all(isinstance(bid, kinds) for bid in bids):
            return [0, 0], [0, 0]
        return faults.one_winner(faults.ranking(bids)[0], max(bids), 2)

    return first_price


def test_selling_nothing_on_the_wrong_type_proves_nothing():
    assert "floats" in verdict_on(only_for((int, float))).message
    assert "--step 1" in verdict_on(only_for(int)).reason
    assert verdict_on(only_for(int), step=1).status == "violated"
    assert statuses(deviate(pool(1, 3, 2), only_for(float))) == {IC: "violated"}
    assert statuses(deviate(pool(1, 3, 2), only_for(int))) == {IC: "undecided"}


def entry_fee(bids, budgets, supply):
    units, payments = faults.second_price(bids, budgets, supply)
    return units, [p + Fraction(bid > 0, 10) for p, bid in zip(payments, bids, strict=True)]


@pytest.mark.parametrize("claim", [IC, "budget_truthfulness"])
def test_a_bid_of_zero_is_a_lie_everywhere(claim):
    assert verdict_on(entry_fee, claim, budgets=True).status == "violated"
    lies = deviate(pool(1, (1, 9), (2, 9)), entry_fee, claims=claim)
    assert (violated(lies), lies.checks[claim].witness["bid"]) == ({claim}, 0)


def test_a_bid_of_zero_is_no_lie_above_a_least_value():
    assert verdict_on(entry_fee, min_value=1).status == "proved"
    assert deviate(pool(1, 1, 2), entry_fee, min_value=1).ok


def test_a_function_may_refuse_a_bid_of_zero():
    def picky(bids, budgets, supply):
        if min(bids) <= 0:
            raise ValueError("bids must be positive")
        return entry_fee(bids, budgets, supply)

    for result in prove(picky, units=1, claims=IC), deviate(pool(1, 1, 2), picky):
        assert result.ok
        assert "counts as refused" in result.notes[0]
    assert verdict_on(picky, min_value=0).status == "undecided"


def test_the_terms_of_truthfulness_are_the_ones_that_were_used():
    def dear(bids, budgets, supply):
        return [int(bids[0] > 2)], [budgets[0] * Fraction(3, 2) * (bids[0] > 2)]

    def dear_for_the_modest(bids, budgets, supply):
        units = int(bids[0] > 2 or bids[0] > budgets[0] * Fraction(3, 2))
        return [units], [budgets[0] * Fraction(3, 2) * units]

    assert verdict_on(dear, buyers=1, budgets=[4]).status == "violated"
    verdict = verdict_on(dear, buyers=1, budgets=[1])
    assert verdict.status == "proved"
    assert "among the lies that cost a buyer at most her budget" in verdict.message
    assert "alone" in verdict_on(dear_for_the_modest, buyers=1, budgets=[1]).message
