"""Truthful mechanisms that sort all the bids, as people write them."""

import numpy as np


def second_price(bids, budgets, supply):
    first, second = sorted(range(len(bids)), key=lambda i: bids[i], reverse=True)[:2]
    units = [int(i == first) for i in range(len(bids))]
    return units, [bids[second] * n for n in units]


def second_price_by_numpy(bids, budgets, supply):
    order = np.argsort(-np.array(bids), kind="stable")
    units = [int(i == order[0]) for i in range(len(bids))]
    return units, [bids[order[1]] * n for n in units]


def vcg_on_three_slots(bids, budgets, supply):
    """The slots have 3, 2 and 1 clicks."""
    order = sorted(range(len(bids)), key=lambda i: bids[i], reverse=True)
    units, payments = [0] * len(bids), [0] * len(bids)
    for place in range(3):
        units[order[place]] = 3 - place
        payments[order[place]] = sum(bids[i] for i in order[place + 1 : 4])
    return units, payments
