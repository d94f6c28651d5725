"""Idioms of existing auction code. Each `x` is truthful, and each `x_bad` is not.

`prove` must say so, on 3 buyers and 1 unit without budgets, unless OPTIONS says otherwise.
"""

import logging
import random
from decimal import Decimal
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

log = logging.getLogger(__name__)
generator = np.random.default_rng(0)
OPTIONS = {
    "clock": {"max_value": 5},
    "whole_bids": {"max_value": 5, "step": 1},
    "assignment": {"units": 3},
    "pacing": {"budgets": [4, 8, 20]},
}


def ranked(scores):
    return sorted(range(len(scores)), key=lambda i: scores[i], reverse=True)


def sale(bids, winner, price):
    units = [int(i == winner) for i in range(len(bids))]
    return units, [price if n else 0 for n in units]


def float_zero(bids, budgets, supply, place=1):
    order, bill = ranked(bids), 0.0
    bill += bids[order[place]]
    return sale(bids, order[0], bill)


def float_weights(bids, budgets, supply, payer=0):
    quality = [0.9, 0.75, 1 / 3]
    scores = [bid * q for bid, q in zip(bids, quality, strict=False)]
    order = ranked(scores)
    return sale(bids, order[0], scores[order[1]] / quality[order[payer]])


def cast(bids, budgets, supply, place=1):
    clean = [float(bid) for bid in bids]
    order = ranked(clean)
    return sale(bids, order[0], clean[order[place]])


def float_arrays(bids, budgets, supply, place=1):
    offers = np.asarray(bids, dtype=float)
    offers = np.where(np.isnan(offers), 0, offers)
    order, won, paid = np.argsort(-offers), np.zeros(len(bids)), np.zeros(len(bids))
    won[order[0]], paid[order[0]] = 1, offers[order[place]]
    return won, paid


def validated(bids, budgets, supply, place=1):
    order = [i for i in ranked(bids) if isinstance(bids[i], (int, float))]
    return sale(bids, order[0], bids[order[place]]) if order else sale(bids, None, 0)


def expects_decimals(bids, budgets, supply, place=1):
    try:
        order = ranked(bids)
        return sale(bids, order[0], bids[order[place]] + Decimal("0.00"))
    except Exception:
        return sale(bids, None, 0)


def logged(bids, budgets, supply, place=1):
    order = ranked(bids)
    price = bids[order[place]]
    log.debug(f"buyer {order[0]} wins at {price}")
    print("price:", price)
    return sale(bids, order[0], price)


def levels(bids, budgets, supply, mind_ties=True):
    steps = sorted(set(bids) | {0}, reverse=True)
    top = [i for i, bid in enumerate(bids) if bid == steps[0]]
    return sale(bids, top[0], steps[0] if mind_ties and len(top) > 1 else steps[1])


def shuffled(bids, budgets, supply, place=1):
    order = list(range(len(bids)))
    random.shuffle(order)
    order.sort(key=lambda i: bids[i], reverse=True)
    return sale(bids, order[0], bids[order[place]])


def drawn_reserve(bids, budgets, supply, place=1):
    order = ranked(bids)
    price = max(bids[order[place]], generator.uniform(0, 3))
    return sale(bids, order[0] if bids[order[0]] >= price else None, price)


def double_or_nothing(bids, budgets, supply, place=1):
    """Truthful in expectation only."""
    order = ranked(bids)
    return sale(bids, order[0], random.choice([0, 2]) * bids[order[place]])


def cents(bids, budgets, supply):
    first, second = ranked(bids)[:2]
    price = round(bids[second], 2) + 0.01
    return sale(bids, first if bids[first] >= price else None, price)


def cents_bad(bids, budgets, supply):
    """A value of 1.007 against a bid of 1.006 pays 1.01."""
    first, second = ranked(bids)[:2]
    return sale(bids, first, np.round(bids[second], 2))


def clock(bids, budgets, supply, rebate=0):
    price, active = 0, list(range(len(bids)))
    while len(active) > 1:
        price += 1
        active = [i for i in active if bids[i] >= price]
    return sale(bids, active[0] if active else None, price - rebate)


def whole_bids(bids, budgets, supply, rebate=0):
    """It never ends on a bid such as 1.5."""
    price, active = -1, list(range(len(bids)))
    while len(active) > 1:
        price += 1
        for i in [i for i in active if bids[i] == price]:
            if len(active) > 1:
                active.remove(i)
    return sale(bids, active[0], max(price - rebate, 0))


def pacing(bids, budgets, supply, payer=0):
    pace = [min(budget / 10, 1) for budget in budgets]
    scores = [bid * share for bid, share in zip(bids, pace, strict=False)]
    order = ranked(scores)
    return sale(bids, order[0], scores[order[1]] / pace[order[payer]])


def assignment(bids, budgets, supply, per_click=False):
    """VCG on slots of 2 clicks and 1."""

    def best(table):
        rows, columns = linear_sum_assignment(np.array(table, dtype=float), maximize=True)
        return dict(zip(rows, columns, strict=False)), sum(
            table[r][c] for r, c in zip(rows, columns, strict=False)
        )

    table = [[2 * bid, bid] for bid in bids]
    slots, total = best(table)
    units = [2 - int(slots[i]) if i in slots else 0 for i in range(len(bids))]
    without = [best([*table[:i], [0, 0], *table[i + 1 :]])[1] for i in range(len(bids))]
    harm = [rest - (total - n * bid) for rest, n, bid in zip(without, units, bids, strict=False)]
    return units, [h * n for h, n in zip(harm, units, strict=False)] if per_click else harm


float_zero_bad = partial(float_zero, place=2)
float_weights_bad = partial(float_weights, payer=1)
cast_bad = partial(cast, place=2)
float_arrays_bad = partial(float_arrays, place=2)
validated_bad = partial(validated, place=0)
expects_decimals_bad = partial(expects_decimals, place=0)
logged_bad = partial(logged, place=2)
levels_bad = partial(levels, mind_ties=False)
shuffled_bad = partial(shuffled, place=2)
drawn_reserve_bad = partial(drawn_reserve, place=0)
double_or_nothing_bad = partial(double_or_nothing, place=0)
clock_bad = partial(clock, rebate=1)
whole_bids_bad = partial(whole_bids, rebate=2)
pacing_bad = partial(pacing, payer=1)
assignment_bad = partial(assignment, per_click=True)
