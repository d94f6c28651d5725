"""Each step of a trace is one that Algorithms 1 and 2 allow, under any order of ties.

With the caps u = x + d, and g(S) the most that S can get under them, Lemma 3.1 and the invariants
of Lemma 3.8 come down to two equations after each step: g(N) = f(N), and x_i = f(N) - g(N - i).
Caps only fall, so both need testing only on either side of a clinch, and at the end.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import Amount, shown
from proofs_checks.model.trace import Step


class _WrongStepError(Exception):
    """Its arguments are the rule that is broken, and how."""


def _require(condition: bool, rule: str, words: str) -> None:
    if not condition:
        raise _WrongStepError(rule, words)


class _Replay:
    """The state of the auction after the steps so far, computed exactly."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.position = {name: i for i, name in enumerate(case.ids)}
        self.demand = [case.supply.rank([i]) + 1 for i in self.position.values()]
        self.updates_left = sum(self.demand)
        self.units = [0] * len(case.ids)
        self.paid = [mpq(0)] * len(case.ids)
        self.price = mpq(0)
        self.steps: list[Step] = []
        self.queue = sorted((*self.due(i), i) for i in self.position.values())

    def due(self, i: int, demand: int | None = None) -> tuple[Amount, bool]:
        """The price of buyer i's next update, and whether her budget causes it."""
        value, budget = self.case.values[i], self.case.budgets[i]
        if budget is None:
            return value, False
        return min((value, False), ((budget - self.paid[i]) / (demand or self.demand[i]), True))

    def next_due(self) -> tuple[Amount, bool]:
        # A buyer's next price only rises, so an outdated entry is simply put back.
        while True:
            _require(bool(self.queue), "iterations", "everyone has dropped out already")
            price, by_budget, i = self.queue[0]
            if not self.demand[i]:
                heapq.heappop(self.queue)
            elif (price, by_budget) == self.due(i):
                return price, by_budget
            else:
                heapq.heapreplace(self.queue, (*self.due(i), i))

    def apply(self, step: Step) -> None:
        if step.event == "skip":
            left = self.skip(step)
        else:
            left = self.start(step) if step.event == "start" else self.update(step)
            left += self.clinch(step, may_leave=bool(left))
        _require(
            sorted(left) == sorted(step.drop_outs),
            "drop_outs",
            f"those who drop out here are {set_text(left)}, not {set_text(step.drop_outs)}",
        )
        self.steps.append(
            Step(step.event, self.price, step.buyer, step.demand, step.clinches, left)
        )

    def start(self, step: Step) -> list[str]:
        _require(not self.steps and not step.price, "price", "the start comes first, at price 0")
        return []

    def skip(self, step: Step) -> list[str]:
        _require(not step.clinches, "clinch", "nobody clinches in a skip")
        _require(step.price >= self.price, "price", "the clock never runs backwards")
        self.price = mpq(step.price)
        leaving = {}
        for name, i in self.position.items():
            budget = self.case.budgets[i]
            if self.demand[i] and self.due(i, demand=1)[0] < self.price:
                leaving[name], self.demand[i] = self.due(i, demand=1), 0
            elif self.demand[i] and budget is not None and self.price:
                self.demand[i] = min(self.demand[i], int((budget - self.paid[i]) // self.price))
        order = [leaving[name] for name in step.drop_outs if name in leaving]
        _require(order == sorted(order), "drop_outs", "buyers drop out in the order of price")
        return list(step.drop_outs if sorted(step.drop_outs) == sorted(leaving) else leaving)

    def update(self, step: Step) -> list[str]:
        self.updates_left -= 1
        _require(
            self.updates_left >= 0, "iterations", "there are more updates than units of demand"
        )
        self.price, by_budget = due = self.next_due()
        if abs(step.price - self.price) > self.case.tolerance:
            words = f"the clock stops next at {shown(self.price)}, not at {shown(step.price)}"
            raise _WrongStepError("price", words)
        name = str(step.buyer)
        i = self.position[name]
        _require(
            self.demand[i] > 0 and self.due(i) == due and by_budget == (step.event == "budget"),
            "turn",
            f"it is not the turn of {name}'s {step.event}",
        )
        # Lemma 3.5: at her own price, a buyer asks for one unit fewer than she could pay for.
        self.demand[i] = self.demand[i] - 1 if by_budget else 0
        _require(
            step.demand == self.demand[i],
            "demand_lemma",
            f"the demand of {name} falls to {self.demand[i]}, not to {step.demand}",
        )
        return [] if self.demand[i] else [name]

    def clinch(self, step: Step, may_leave: bool) -> list[str]:
        left = []
        for name, amount in step.clinches.items():
            i = self.position[name]
            _require(
                0 <= amount <= self.demand[i],
                "clinch",
                f"{name} clinches {amount} with a demand of {self.demand[i]}",
            )
            self.units[i] += amount
            self.demand[i] -= amount
            self.paid[i] += amount * self.price
            if amount and not self.demand[i]:
                # Proposition 4.3 (i).
                _require(
                    may_leave,
                    "drop_outs",
                    f"{name} clinches all her demand, though nobody has just left",
                )
                left.append(name)
        return left

    def holding_fault(self, buyers: Iterable[int]) -> tuple[str, str] | None:
        supply = self.case.supply
        caps = [held + wanted for held, wanted in zip(self.units, self.demand, strict=True)]
        if supply.most(caps) != supply.total:
            return "remaining_supply", "the demands no longer cover the supply"
        for i in buyers:
            due = supply.total - supply.most([*caps[:i], 0, *caps[i + 1 :]])
            if self.units[i] != due:
                held = plural(due, "unit")
                return "clinch", f"{self.case.ids[i]} should now hold {held}, not {self.units[i]}"
        return None

    def require_holdings(self, names: Iterable[str]) -> None:
        if fault := self.holding_fault(self.position[name] for name in names):
            raise _WrongStepError(*fault)

    def finish(self) -> None:
        _require(not any(self.demand), "end", "the trace ends while buyers are still active")
        self.require_holdings([])
        for i, name in enumerate(self.case.ids):
            _require(
                self.units[i] == self.case.units[i]
                and abs(self.paid[i] - self.case.payments[i]) <= self.case.tolerance,
                "end",
                f"the trace gives {name} {plural(self.units[i], 'unit')} for "
                f"{shown(self.paid[i])}, and the outcome does not",
            )


def _steps(case: Case) -> list[Step]:
    """The trace, with the empty start that a market with competition may leave out."""
    steps = list(case.trace or ())
    return steps if steps and steps[0].event == "start" else [Step("start", 0), *steps]


def _replay(case: Case) -> tuple[_Replay, _WrongStepError | None]:
    replay = _Replay(case)
    try:
        for step in _steps(case):
            if step.clinches and replay.steps:
                replay.require_holdings(step.clinches)
            replay.apply(step)
            if step.clinches:
                replay.require_holdings(step.clinches)
        replay.finish()
    except _WrongStepError as error:
        return replay, error
    return replay, None


def exact_run(case: Case) -> Case | None:
    """The case with the exact prices and payments that its trace implies, if the trace is right."""
    replay, error = _replay(case)
    return None if error else replace(case, payments=replay.paid, trace=replay.steps, tolerance=0)


def trace_replay(case: Case) -> Verdict:
    replay, error = _replay(case)
    if not error:
        return HOLDS
    done = replay.steps

    def fault_after(index: int) -> tuple[str, str] | None:
        earlier = _Replay(case)
        for step in done[: index + 1]:
            earlier.apply(step)
        return earlier.holding_fault(range(len(case.ids)))

    # A clinch that was left out shows only later, so look back for where holdings first went wrong.
    index = bisect_left(range(len(done)), True, key=lambda index: fault_after(index) is not None)
    rule, words = (index < len(done) and fault_after(index)) or error.args
    written = len(case.trace or ())
    number = min(max(index + 1 - (len(_steps(case)) - written), 1), written)
    return violated(f"step {number} of the trace is wrong: {words}", step=number, rule=rule)
