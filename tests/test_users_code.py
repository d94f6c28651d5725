"""Auction code as people write it gets its verdict, and is left as it was."""

import collections
import copy
import dataclasses
import decimal
import enum
import functools
import heapq
import itertools
import logging
import math
import random
import statistics
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from proofs_checks.harness import ordering
from tests import faults, idioms
from tests.helpers import pool, priced, statuses, verdict_on
from verified_clinch import InputError, deviate, prove, search

IC = "incentive_compatibility"
LOG = logging.getLogger(__name__)


@pytest.mark.parametrize("name", [name[:-4] for name in vars(idioms) if name.endswith("_bad")])
def test_an_idiom_is_proved_and_its_flawed_twin_refuted(name):
    options = {"buyers": 3} | idioms.OPTIONS.get(name, {})
    assert verdict_on(getattr(idioms, name), **options).status == "proved"
    assert verdict_on(getattr(idioms, f"{name}_bad"), **options).status == "violated"


@functools.lru_cache
def cached_zero(n):
    return n - n


@functools.cache
def cached_same(price):
    return price


@dataclasses.dataclass(frozen=True, order=True)
class Offer:
    price: float
    note: str = ""


class Side(enum.Enum):
    BUY = 1


class Till:
    def __init__(self, price):
        self._price = float(price)

    @property
    def price(self):
        return float(self._price)

    def __repr__(self):
        return f"Till({self._price:.2f})"


def by_levels(price):
    levels = collections.defaultdict(list)
    levels[price].append(1)
    levels[2.5].append(2)
    return min(level for level in levels if 1 in levels[level])


def importing_late(price):
    from math import fsum

    import numpy

    return fsum([numpy.array([price], dtype=float).sum()])


def raising(price):
    try:
        raise ValueError(f"{price} is a price")
    except ValueError as error:
        LOG.warning("ignored: %s", error)
    return price


Pair = collections.namedtuple("Pair", "price buyer")
HONEST = [
    lambda p: abs(-p),
    lambda p: sum([p / 3, Fraction(2, 3) * p]),
    lambda p: min(p, math.inf) if p > -0.5 else 0,
    lambda p: 0 if math.isinf(p) or not p else +p,
    lambda p: copy.deepcopy([p])[0],
    lambda p: (p * 0 + 2) * p / 2,
    lambda p: p and p + 0 * min(7 // p, 3) + 0 * min(math.floor(7 / p), 2),
    lambda p: p + cached_zero(5) + cached_same(p) - p,
    lambda p: np.array([p, 0 * p]).max(),
    lambda p: print("noise", p, f"{p!r:>9}", Till(p), file=sys.stderr) or print([p]) or p,
    lambda p: LOG.error("%s and %.2f" % (p, p)) or p,  # noqa: UP031
    lambda p: p * (1 - 0.9) * 10,
    lambda p: p * 0.1 + p * 0.2 + p * 0.7,
    lambda p: Decimal(str(p)),
    lambda p: Fraction(p),
    lambda p: p * p / p if p else p,
    lambda p: p**1,
    lambda p: max({p}),
    lambda p: max(map(float, [p])),
    lambda p: statistics.median([p, p, 0]) + statistics.mean([p, -p]),
    lambda p: heapq.nlargest(1, [(p, 0), (0 * p, 1)])[0][0],
    lambda p: max({Offer(p), Offer(0 * p)}).price,
    lambda p: Pair(p, Side.BUY)._replace(buyer=1).price,
    lambda p: Till(p).price,
    lambda p: functools.reduce(max, itertools.chain([p], [0])),
    lambda p: dict(**{"price": p})["price"],
    lambda p: p + 0 * random.Random(7).gauss(0, 1),
    lambda p: math.floor(p) + p % 1,
    by_levels,
    importing_late,
    raising,
    eval("lambda p: float(p)"),
]


@pytest.mark.parametrize("rule", HONEST)
def test_ordinary_code_is_proved(rule, capsys, caplog):
    verdict = verdict_on(priced(rule))
    assert verdict.status == "proved", verdict
    assert (capsys.readouterr().out, caplog.records) == ("", [])


def test_a_loop_of_many_steps_is_followed():
    def counting(price):
        return price + 0 * sum(price > -step for step in range(1, 301))

    def descending(bids, budgets, supply):
        price = next((step for step in range(300, 0, -1) if bids[0] >= step), 0)
        return [int(price > 0)], [price]

    assert verdict_on(priced(counting)).status == "proved"
    assert verdict_on(descending, "individual_rationality", buyers=1).status == "proved"


def in_cents(rounding):
    def mechanism(bids, budgets, supply):
        first, second = faults.ranking(bids)
        price = rounding(bids[second])
        return faults.one_winner(first if bids[first] >= price else None, price, 2)

    return mechanism


@pytest.mark.parametrize(
    ("rounding", "truthful"),
    [
        (lambda p: math.ceil(p * 100) / 100, True),
        (lambda p: p.quantize(Decimal("0.01"), decimal.ROUND_UP), True),
        (lambda p: p.quantize(Decimal("0.01"), rounding=decimal.ROUND_HALF_UP), False),
        (lambda p: float(f"{p:.2f}"), False),
        (lambda p: int(p * 100) / 100, False),
        (lambda p: p // 1, False),
    ],
)
def test_rounding_matters_only_between_the_steps(rounding, truthful):
    assert verdict_on(in_cents(rounding)).status == ("proved" if truthful else "violated")
    step = 1 if rounding.__code__.co_consts == (None, 1) else "0.01"
    assert verdict_on(in_cents(rounding), step=step).status == "proved"


def test_a_product_of_amounts_needs_no_list_of_budgets():
    assert verdict_on(idioms.pacing, budgets=True).status == "proved"
    assert verdict_on(idioms.pacing_bad, budgets=True).status == "violated"


@pytest.mark.slow
def test_what_cannot_be_followed_names_the_flag_that_helps():
    def paced(bids, budgets, supply):
        return priced(lambda p: p + 0 * math.exp(-budgets[0]))(bids, budgets, supply)

    assert "--budgets may decide it" in verdict_on(paced, budgets=True).reason
    assert verdict_on(paced, budgets=[1, 2]).status == "proved"
    assert "--max-value may decide it" in verdict_on(idioms.clock).reason
    assert "--step" in verdict_on(idioms.whole_bids, max_value=3).reason


def test_the_verdict_says_how_chance_and_floats_were_taken():
    assert verdict_on(idioms.shuffled).message == "for every draw"
    assert verdict_on(idioms.shuffled, "feasibility").message == "for every draw"
    assert verdict_on(idioms.double_or_nothing).message.startswith("in expectation")
    assert verdict_on(idioms.double_or_nothing, "individual_rationality").status == "violated"
    assert "in expectation" in verdict_on(priced(lambda p: 2 * p * (random.random() < 0.5))).message
    proof = prove(idioms.float_zero, units=1, budgets=False, claims=IC)
    assert "rounding errors are not covered" in proof.scope
    assert "type Decimal were set aside" in proof.notes[0]


def test_a_lie_that_pays_only_for_some_draws_is_no_violation():
    assert verdict_on(priced(lambda p: p * random.uniform(0, 2))).status != "violated"


def test_a_seed_within_the_call_is_no_chance():
    def seeded(price):
        random.seed(1)
        return price * random.choice([0, 2])

    assert verdict_on(priced(seeded)).status == "violated"


def test_random_keys_break_ties():
    def mechanism(bids, budgets, supply):
        order = sorted(range(3), key=lambda i: (bids[i], random.random()), reverse=True)
        return faults.one_winner(order[0], bids[order[place]], 3)

    place = 1
    assert verdict_on(mechanism, buyers=3).message == "for every draw"
    place = 2
    assert verdict_on(mechanism, buyers=3).status == "violated"


@pytest.mark.parametrize("name", ["cast", "float_weights", "levels", "shuffled", "cents"])
def test_deviate_and_search_follow_the_same_code(name):
    market = pool(1, "1.007", "1.006", "0.5")
    assert statuses(deviate(market, getattr(idioms, name))) == {IC: "holds"}
    market = verdict_on(getattr(idioms, f"{name}_bad"), buyers=3).witness["market"]
    assert statuses(deviate(market, getattr(idioms, f"{name}_bad"))) == {IC: "violated"}
    assert search(getattr(idioms, name), units=1, budgets=False, claims=IC).ok


def test_the_users_code_and_libraries_are_left_as_they_were():
    def everything():
        generators = (
            random.getstate(),
            np.random.get_state()[1].tobytes(),
            str(idioms.generator.bit_generator.state),
        )
        codes = {
            name: id(getattr(thing, "__code__", thing)) for name, thing in vars(idioms).items()
        }
        return generators, codes, logging.Logger.handle, list(sys.path), sys.gettrace(), sys.stdout

    def failing(price):
        idioms.shuffled([price, price], None, None)
        raise KeyboardInterrupt

    before = everything()
    for mechanism in (
        idioms.shuffled_bad,
        idioms.drawn_reserve,
        priced(lambda p: p + np.random.rand()),
    ):
        verdict_on(mechanism, buyers=2 + (mechanism is idioms.shuffled_bad))
    with pytest.raises(KeyboardInterrupt):
        verdict_on(priced(failing))
    assert everything() == before


def test_a_class_that_is_made_during_the_call_is_no_obstacle(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from __future__ import annotations\nfrom dataclasses import dataclass\n"
        "def mechanism(bids, budgets, supply):\n"
        "    @dataclass\n    class Bid:\n        amount: float\n"
        "    return [1], [0 * Bid(bids[0]).amount]\n"
    )
    assert verdict_on(f"{tmp_path}/mine.py:mechanism", buyers=1).status == "proved"


def takes_the_second(bids, budgets, supply):
    winner, *_ = order = sorted(((bid, -i) for i, bid in enumerate(bids)), reverse=True)[:2]
    return faults.one_winner(-winner[1], order[1][0], len(bids))


def needs_a_real_list(bids, budgets, supply):
    heap = sorted((-bid, i) for i, bid in enumerate(bids))
    return faults.one_winner(heapq.heappop(heap)[1], -heap[0][0], len(bids))


def reads_the_last(bids, budgets, supply):
    order = faults.ranking(bids)
    return faults.one_winner(order[0], bids[order[-1]], len(bids))


@pytest.mark.parametrize(
    ("mechanism", "paths"),
    [
        (faults.second_price, 12),
        (takes_the_second, 12),
        (reads_the_last, 12),
        (needs_a_real_list, None),
    ],
)
def test_a_lazy_sort_saves_paths_and_changes_no_verdict(monkeypatch, mechanism, paths):
    lazy = prove(mechanism, buyers=4, units=1, budgets=False)
    monkeypatch.setattr(ordering, "LAZY_FROM", 99)
    eager = prove(mechanism, buyers=4, units=1, budgets=False)
    assert statuses(lazy) == statuses(eager)
    assert "undecided" not in statuses(lazy).values()
    assert lazy.paths == (paths or eager.paths) <= eager.paths


@pytest.mark.parametrize(
    "options",
    [
        {"step": 0},
        {"min_value": 3, "max_value": 2},
        {"max_value": "0.5", "step": 1},
        {"budgets": []},
        {"budgets": ["1.5"], "step": 1},
        {"min_value": -1},
    ],
)
def test_a_range_without_amounts_is_an_input_error(options):
    with pytest.raises(InputError):
        prove(**options)
