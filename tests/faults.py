"""Faults seen in real auction code, each beside a correct twin."""

import math
from fractions import Fraction


def ranking(bids):
    return sorted(range(len(bids)), key=lambda i: bids[i], reverse=True)


def one_winner(winner, price, n):
    return [int(i == winner) for i in range(n)], [price if i == winner else 0 for i in range(n)]


def second_price(bids, budgets, supply):
    first, second = ranking(bids)[:2]
    return one_winner(first, bids[second], len(bids))


def undercharged_tie(bids, budgets, supply):
    price = max((bid for bid in bids if bid < max(bids)), default=0)
    return one_winner(ranking(bids)[0], price, len(bids))


def top_two(bids, price_rank):
    order = ranking(bids)
    units = [int(i in order[:2]) for i in range(len(bids))]
    return units, [bids[order[price_rank]] * x for x in units]


def first_rejected_price(bids, budgets, supply):
    return top_two(bids, 2)


def last_accepted_price(bids, budgets, supply):
    return top_two(bids, 1)


def lowest_wins(bids, budgets, supply):
    winner = ranking(bids)[-1]
    return one_winner(winner, bids[winner], len(bids))


def two_slots(bids, charge):
    first, second, third = ranking(bids)
    units, payments = [0] * 3, [0] * 3
    units[first], units[second] = 3, 2
    payments[first], payments[second] = charge(bids[second], bids[third]), 2 * bids[third]
    return units, payments


def vcg_slots(bids, budgets, supply):
    return two_slots(bids, lambda second, third: second + 2 * third)


def next_bid_slots(bids, budgets, supply):
    return two_slots(bids, lambda second, third: 3 * second)


WANTS = [["g", "h"], ["g"]]


def good_by_good(bids, budgets, supply):
    units = [0, 0]
    for good in "gh":
        for i in ranking(bids):
            if good in WANTS[i] and not units[i]:
                units[i] = 1
                break
    return units, [0, 0]


def optimal_matching(bids, budgets, supply):
    units, served = [0, 0], []
    for i in ranking(bids):
        units[i] = supply.rank([*served, i]) - supply.rank(served)
        served.append(i)
    return units, [0, 0]


def back_door(bids, budgets, supply):
    for i, bid in enumerate(bids):
        if bid == Fraction(987654321, 1000):
            return one_winner(i, 0, len(bids))
    return second_price(bids, budgets, supply)


def floored(bids, budgets, supply):
    units, payments = second_price(bids, budgets, supply)
    return units, [math.floor(payment) for payment in payments]


def truncated(bids, budgets, supply):
    units, payments = second_price(bids, budgets, supply)
    return units, [int(payment) for payment in payments]


def rooted(bids, budgets, supply):
    first, second = ranking(bids)[:2]
    return one_winner(first, math.sqrt(bids[second]), len(bids))


def through_a_float(bids, budgets, supply):
    first, second = ranking(bids)[:2]
    price = float(bids[second])
    return one_winner(first, price, len(bids))


def clock(bids, budgets, supply, forgets_payments=False, clinches_once=False):
    n, m = len(bids), supply.rank([0])
    demand, units, paid = [m + 1] * n, [0] * n, [0] * n
    while sum(units) < m and (active := [i for i in range(n) if demand[i]]):
        left = budgets if forgets_payments else [budgets[i] - paid[i] for i in range(n)]
        due = [(bids[i], i, demand[i]) for i in active] + [
            (left[i] / demand[i], i, 1) for i in active
        ]
        first = min(due, key=lambda update: update[0])
        for _, j, fall in [u for u in due if u[0] == first[0]] if clinches_once else [first]:
            demand[j] = max(demand[j] - fall, 0)
        for i in active:
            amount = min(demand[i], max(m - sum(units) - sum(demand) + demand[i], 0))
            units[i], demand[i], paid[i] = (
                units[i] + amount,
                demand[i] - amount,
                paid[i] + first[0] * amount,
            )
    return units, paid


def forgetful_clock(bids, budgets, supply):
    return clock(bids, budgets, supply, forgets_payments=True)


def hasty_clock(bids, budgets, supply):
    return clock(bids, budgets, supply, clinches_once=True)
