"""Seeded auctions of one unit, as source text, and their verdicts by brute force on a grid.

The brute force runs the plain text, and shares no code with the prover or the checks.
"""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product
from types import SimpleNamespace

CLAIMS = ["feasibility", "budget_feasibility", "individual_rationality", "incentive_compatibility"]
# Halves and quarters, on which floats are exact.
VALUES = {
    2: [Fraction(k, 4) for k in (*range(1, 15), 18, 24)],
    3: [Fraction(k, 2) for k in range(1, 8)],
}
BUDGETS = [Fraction(1), Fraction(5, 2)]

# The first of each list is the ordinary one. {k} and {m} are constants.
OFFERS = [
    "list(bids)",
    "[min(bid, budget) for bid, budget in zip(bids, budgets)]",
    "[float(bid) for bid in bids]",
    "[math.floor(bid) for bid in bids]",
    "[round(bid) for bid in bids]",
    "[math.ceil(2 * bid) / 2 for bid in bids]",
    "[min(bid, {k}) for bid in bids]",
    "[bid if bid <= budget else 0 for bid, budget in zip(bids, budgets)]",
]
RANKINGS = [
    "winner = max(everyone, key=lambda i: offers[i])",
    "winner = sorted(everyone, key=lambda i: offers[i])[-1]",
    "winner = sorted(everyone, key=lambda i: (-offers[i], budgets[i]))[0]",
    "winner = offers.index(max(offers))",
    "winner = random.choice([i for i in everyone if offers[i] == max(offers)])",
    "winner = 0\nfor i in everyone:\n    if offers[i] > offers[winner] + {m}:\n        winner = i",
    "winner = 0\nfor i in everyone:\n    if offers[i] >= offers[winner]:\n        winner = i",
    "winner = {{offer: i for i, offer in enumerate(offers)}}[max(set(offers))]",
    "winner = sorted(zip(offers, everyone), reverse=True)[0][1]",
]
PRICES = [
    "price = max(offers[i] for i in everyone if i != winner)",
    "price = sorted(offers)[-2]",
    "price = sorted(set(offers))[-2:][0]",
    "price = sorted({{0, *offers}})[-2:][0]",
    "price = sum(offers) - offers[winner]",
    "price = min(offers)",
    "price = (sorted(offers)[-2] + offers[winner]) / 2",
    "price = 0\nwhile price < 4 and sum(offer > price for offer in offers) > 1:\n    price += 1",
]
TWISTS = [
    "price = max(price, {k})\nsold = sold and offers[winner] >= {k}",
    "sold = sold and offers[winner] > {k}",
    "price = max(price, {k})",
    "sold = sold and price <= budgets[winner]",
    "price = min(price, budgets[winner])",
    "price = min(price + {m}, offers[winner])",
    "price += {m}\nsold = sold and offers[winner] >= price",
    "price = math.floor(price)",
    "price = float(price) * 1.0",
    "if offers[winner] == {k}:\n    price -= {m}",
    "if {k} < price < {k} + {m}:\n    price += {m}",
    "if offers[winner] > 5:\n    price = 0",
    "if len(set(offers)) == 1:\n    sold = False",
    "if isinstance(bids[0], float):\n    price = offers[winner]",
    "if type(bids[0]) is not Fraction:\n    price += {m}",
    "if not isinstance(bids[0], (int, float, Fraction)):\n    price = min(price, offers[winner])",
    "for _ in range(3):\n    price = min(price, max(offers))",
    "fees = [{m} * (bid > 0) for bid in bids]",
    "fees = [-{m} for bid in bids]",
    "fees = [{m} * (bid > {k}) for bid in bids]",
    "if random.random() < 0.5:\n    sold = False",
    "price += random.choice([-{m}, {m}])",
    "if random.random() < 0.25:\n    price = offers[winner]",
    "try:\n    1 // (offers[winner] > price)\nexcept ZeroDivisionError:\n    price = 0",
    "note = f'{{winner}} pays {{price}}'",
    "if str(price) == '2':\n    price = 3",
]


def source_for(seed):
    rng = random.Random(seed)

    def pick(options, plain):
        text = options[0] if rng.random() < plain else rng.choice(options)
        return text.format(k=rng.randint(1, 3), m=rng.choice(["1", "HALF", "HALF"]))

    parts = [f"offers = {pick(OFFERS, 0.4)}", pick(RANKINGS, 0.1), pick(PRICES, 0.5)]
    for _ in range(rng.randint(0, 2)):
        twist = pick(TWISTS, 0.1)
        if "random" not in twist or not any("random" in part for part in parts):  # one draw at most
            parts.append(twist)
    body = [
        "everyone, sold, fees = range(len(bids)), True, [0] * len(bids)",
        *"\n".join(parts).splitlines(),
        "units = [int(sold and i == winner) for i in everyone]",
        "return units, [fee + (price if n else 0) for n, fee in zip(units, fees)]",
    ]
    head = "import math\nimport random\nfrom fractions import Fraction\nHALF = Fraction(1, 2)\n"
    return head + "def mechanism(bids, budgets, supply):\n" + "".join(f"    {x}\n" for x in body)


class BruteForce:
    """The mechanism on amounts of one type. Its one draw goes through equally likely cases."""

    def __init__(self, source, number):
        space = {}
        exec(source, space)
        space["random"] = SimpleNamespace(
            random=lambda: self._draw, choice=lambda items: items[int(self._draw * len(items))]
        )
        cases = 6 if "random.choice" in source else 4 if "random.random" in source else 1
        self._mechanism, self._number = space["mechanism"], number
        self._draws = [(k + 0.5) / cases for k in range(cases)]
        self.outcomes = cache(self._outcomes)

    def _outcomes(self, bids, budgets):
        found = []
        for draw in self._draws:
            self._draw = draw
            limits = [math.inf if b is None else self._number(b) for b in budgets]
            units, payments = self._mechanism([*map(self._number, bids)], limits, None)
            found.append((units, [*map(Fraction, payments)]))
        return found

    def broken(self, values, budgets, lies):
        """The claims that fail in this market, if these are the lies on offer."""
        truth, found = self.outcomes(values, budgets), set()
        for (units, payments), i in product(truth, range(len(values))):
            tests = [
                sum(units) > 1,
                budgets[i] is not None and payments[i] > budgets[i],
                payments[i] > values[i] * units[i],
            ]
            found |= {claim for claim, fails in zip(CLAIMS, tests, strict=False) if fails}
        for i, lie in product(range(len(values)), lies):
            false = self.outcomes((*values[:i], lie, *values[i + 1 :]), budgets)
            more_units, more_paid = (
                sum(new[part][i] - old[part][i] for new, old in zip(false, truth, strict=True))
                for part in (0, 1)
            )
            if values[i] * more_units > more_paid and (
                budgets[i] is None or more_paid <= 0 or all(p[i] <= budgets[i] for _, p in false)
            ):
                return found | {CLAIMS[-1]}
        return found

    def broken_on_the_grid(self, buyers, budgets):
        grid, found = VALUES[buyers], set()
        for limits in product(BUDGETS if budgets else [None], repeat=buyers):
            for values in product(grid, repeat=buyers):
                lies = [] if CLAIMS[-1] in found else [Fraction(0), *grid]
                found |= self.broken(values, limits, lies)
        return found
