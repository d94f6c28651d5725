"""Each step of a trace is one that `model/rules.py` allows, under any order of ties.

The rules speak of every buyer at every step, and two shortcuts make that affordable. If the buyer
whose update is soonest can wait, all can. And as caps fall a buyer is only ever owed more, never
more than her cap, so holdings need testing only on either side of a clinch, and at the end.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model import rules
from proofs_checks.model.axioms import set_text
from proofs_checks.model.money import Amount, shown
from proofs_checks.model.rules import Account, ExactRules, Move
from proofs_checks.model.trace import Step

_RULES = ExactRules()


class _WrongStepError(Exception):
    """Its arguments are the rule that is broken, and how."""


def _require(condition: bool, rule: str, words: str) -> None:
    if not condition:
        raise _WrongStepError(rule, words)


def _due(account: Account) -> tuple[Amount, bool]:
    """The price of a buyer's next update, and whether her budget causes it."""
    if account.budget is None:
        return account.bid, False
    return min((account.bid, False), (mpq(account.left) / account.demand, True))


class _Replay:
    """The accounts after the steps so far, computed exactly."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.position = {name: i for i, name in enumerate(case.ids)}
        self.accounts = [
            _RULES.opening(case.values[i], case.budgets[i], case.supply.rank([i]))
            for i in self.position.values()
        ]
        self.updates_left = sum(account.demand for account in self.accounts)
        self.price = mpq(0)
        self.steps: list[Step] = []
        self.queue = sorted((*_due(account), i) for i, account in enumerate(self.accounts))

    def soonest(self) -> tuple[Amount, bool, int]:
        # A buyer's next price only rises, so an outdated entry is simply put back.
        while True:
            _require(bool(self.queue), "iterations", "everyone has dropped out already")
            price, by_budget, i = self.queue[0]
            if not self.accounts[i].demand:
                heapq.heappop(self.queue)
            elif (due := _due(self.accounts[i])) == (price, by_budget):
                return price, by_budget, i
            else:
                heapq.heapreplace(self.queue, (*due, i))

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
            if not (account := self.accounts[i]).demand:
                continue
            demand = account.demand
            if (last := _due(account._replace(demand=1)))[0] < self.price:
                leaving[name], demand = last, 0
            elif account.budget is not None and self.price:
                demand = min(demand, int(account.left // self.price))
            if not _RULES.skips_to(account, self.price, demand):
                raise _WrongStepError("demand_lemma", f"the demand of {name} is not {demand}")
            self.accounts[i] = account._replace(demand=demand)
        order = [leaving[name] for name in step.drop_outs if name in leaving]
        _require(order == sorted(order), "drop_outs", "buyers drop out in the order of price")
        return list(step.drop_outs if sorted(step.drop_outs) == sorted(leaving) else leaving)

    def update(self, step: Step) -> list[str]:
        self.updates_left -= 1
        _require(
            self.updates_left >= 0, "iterations", "there are more updates than units of demand"
        )
        self.price, by_budget, soonest = self.soonest()
        if abs(step.price - self.price) * self.case.money_scale > self.case.tolerance:
            words = f"the clock stops next at {shown(self.price)}, not at {shown(step.price)}"
            raise _WrongStepError("price", words)
        name, move = str(step.buyer), Move(self.price, step.event == "value", step.demand)
        account = self.accounts[i := self.position[name]]
        _require(
            _RULES.is_due(account, move) and _RULES.can_wait(self.accounts[soonest], move),
            "turn",
            f"it is not the turn of {name}'s {step.event}",
        )
        _require(
            _RULES.lowers(account, move),
            "demand_lemma",
            f"the demand of {name} falls to {account.demand - 1 if by_budget else 0}, "
            f"not to {step.demand}",
        )
        self.accounts[i] = _RULES.updated(account, move, moves=True)
        for other in map(self.position.__getitem__, step.clinches):
            self.accounts[other] = _RULES.updated(self.accounts[other], move, moves=other == i)
        return [] if move.demand else [name]

    def clinch(self, step: Step, may_leave: bool) -> list[str]:
        left = []
        for name, amount in step.clinches.items():
            account = self.accounts[i := self.position[name]]
            _require(
                0 <= amount <= account.demand,
                "clinch",
                f"{name} clinches {amount} with a demand of {account.demand}",
            )
            self.accounts[i] = rules.clinched(account, account.units + amount)
            if amount and not self.accounts[i].demand:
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
        caps = [account.cap for account in self.accounts]
        if supply.most(caps) != supply.total:
            return "remaining_supply", "the demands no longer cover the supply"
        for i in buyers:
            owed = supply.total - supply.most([*caps[:i], 0, *caps[i + 1 :]])
            if (units := self.accounts[i].units) != owed:
                return (
                    "clinch",
                    f"{self.case.ids[i]} should now hold {plural(owed, 'unit')}, not {units}",
                )
        return None

    def require_holdings(self, names: Iterable[str]) -> None:
        if fault := self.holding_fault(self.position[name] for name in names):
            raise _WrongStepError(*fault)

    def finish(self) -> None:
        active = any(account.demand for account in self.accounts)
        _require(not active, "end", "the trace ends while buyers are still active")
        self.require_holdings([])
        for i in self.case.buyers:
            account = self.accounts[i]
            _require(
                account.units == self.case.units[i]
                and abs(account.paid - self.case.payments[i]) <= self.case.tolerance,
                "end",
                f"the trace gives {self.case.ids[i]} {plural(account.units, 'unit')} for "
                f"{shown(account.paid)}, and the outcome does not",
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
    paid = [mpq(account.paid) for account in replay.accounts]
    return None if error else replace(case, payments=paid, trace=replay.steps, tolerance=0)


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
