"""Each round of a trace on a grid is what the moves of `model/rules.py` make of it.

As caps fall a buyer is only ever owed more, never more than her cap. So her holding needs testing
only at her turns on either side of a clinch, and at the end. For the same reason, only the prices
at and just below a clinch need be walked.
"""

from collections.abc import Collection, Sequence

from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, violated
from proofs_checks.model import rules
from proofs_checks.model.axioms import set_text
from proofs_checks.model.grid import rounded_down
from proofs_checks.model.money import Exact, number_of, shown
from proofs_checks.model.rules import Account, GridRules, Move
from proofs_checks.model.shapes.pool import Pool
from proofs_checks.model.trace import Step


class _WrongRoundError(Exception):
    """A rule is broken. `price` says where, if that is before the round being read."""

    def __init__(self, rule: str, words: str, price: Exact | None = None) -> None:
        self.rule, self.words, self.price = rule, words, price


class _Replay:
    """The accounts when every active buyer's own price is `price`."""

    def __init__(self, case: Case, tick: Exact) -> None:
        self.case, self.tick, self.rules = case, number_of(tick), GridRules(number_of(tick))
        self.accounts = [
            self.rules.opening(rounded_down(bid, self.tick), budget, case.supply.rank([i]))
            for i, (bid, budget) in enumerate(zip(*case.numbers, strict=True))
        ]
        self.caps = [account.demand for account in self.accounts]
        self.all_caps = sum(self.caps)
        self.active = list(range(len(case.ids)))
        self.price = number_of(0)

    def start(self, step: Step, following: Collection[str]) -> None:
        if step.event != "start" or step.price:
            raise _WrongRoundError("price", "the start comes first, at price 0")
        for i in self.active:
            self.settle(i, step, following)
        self.close(step)

    def skip_to(self, price: Exact, rounds: Sequence[Step]) -> None:
        """Pass the prices below this one, at which the trace has only `rounds` of drop-outs."""
        stated = sorted((name, number_of(step.price)) for step in rounds for name in step.drop_outs)
        gone, self.price = [], number_of(price)
        for i in self.active:
            account = self.accounts[i]
            demand = self.affordable(account, price) if account.bid >= price else 0
            if not self.rules.skips_to(account, self.price, demand):
                raise _WrongRoundError("turn", f"{self.case.ids[i]} cannot reach {shown(price)}")
            if not demand:  # she stayed as long as her bid, and her budget for one unit, allowed
                last = account.bid if account.budget is None else min(account.bid, account.left)
                gone.append((self.case.ids[i], rounded_down(last, self.tick)))
            self.put(i, account._replace(price=self.price, demand=demand))
        if sorted(gone) != stated:
            name, at = min({*gone} ^ {*stated} or stated, key=lambda leaving: leaving[::-1])
            does = "drops" if (name, at) in gone and (name, at) not in stated else "does not drop"
            raise _WrongRoundError("drop_outs", f"{name} {does} out at {shown(at)}", at)
        self.active = [i for i in self.active if self.accounts[i].demand]

    def round(self, step: Step, following: Collection[str]) -> None:
        """`following` are those who clinch at the next price."""
        leaving = [i for i in self.active if self.accounts[i].bid == self.price]
        for i in leaving:
            self.settle(i, step, ())
            self.move(i, Move(self.price, True, 0))
        self.price += self.tick
        for i in self.active:
            if self.accounts[i].demand:
                self.settle(i, step, following)
                self.move(i, Move(self.price, False, self.affordable(self.accounts[i], self.price)))
        self.close(step)

    def settle(self, i: int, step: Step, following: Collection[str]) -> None:
        """Just before her own move, a buyer has clinched all that she will at her old price."""
        name, account = self.case.ids[i], self.accounts[i]
        if name in step.clinches or name in following:
            units = account.units + step.clinches.get(name, 0)
            if units != (owed := self.owed(i)) or not 0 <= owed - account.units <= account.demand:
                words = f"{name} should hold {plural(owed, 'unit')} at {shown(account.price)}"
                raise _WrongRoundError("clinch", f"{words}, not {units}")
            self.put(i, rules.clinched(account, owed))

    def move(self, i: int, move: Move) -> None:
        if (account := self.accounts[i]).demand:
            # Every active buyer moves once in a round, so to ask the mover is to ask them all.
            conditions = self.rules.is_due, self.rules.can_wait, self.rules.lowers
            if not all(condition(account, move) for condition in conditions):
                raise _WrongRoundError("turn", f"{self.case.ids[i]} cannot move")
            self.put(i, self.rules.updated(account, move, moves=True))

    def close(self, step: Step) -> None:
        ids = self.case.ids
        if strangers := step.clinches.keys() - {ids[i] for i in self.active}:
            raise _WrongRoundError("clinch", f"{min(strangers)} clinches after dropping out")
        gone = [ids[i] for i in self.active if not self.accounts[i].demand]
        if sorted(gone) != sorted(step.drop_outs):
            words = f"those who drop out at {shown(step.price)} are {set_text(gone)}"
            raise _WrongRoundError("drop_outs", f"{words}, not {set_text(step.drop_outs)}")
        self.active = [i for i in self.active if self.accounts[i].demand]

    @staticmethod
    def affordable(account: Account, price: Exact) -> int:
        if rules.affords(account, price, account.demand):
            return int(account.demand)
        return int(account.left // price)

    def put(self, i: int, account: Account) -> None:
        self.accounts[i] = account
        self.all_caps += account.cap - self.caps[i]
        self.caps[i] = account.cap

    def owed(self, i: int) -> int:
        supply, caps = self.case.supply, self.caps
        if isinstance(supply.shape, Pool):  # in constant time, for the sake of many buyers
            return int(max(supply.total - (self.all_caps - caps[i]), 0))
        return supply.total - supply.most([*caps[:i], 0, *caps[i + 1 :]])

    def finish(self) -> None:
        case = self.case
        if self.active:
            raise _WrongRoundError("end", "the trace ends while buyers are still active")
        if case.supply.most(self.caps) != case.supply.total:
            raise _WrongRoundError(
                "remaining_supply", "a clinch is missing, as goods are left over"
            )
        for i in case.buyers:
            account, stated = self.accounts[i], number_of(case.payments[i])
            if account.units != case.units[i] or abs(account.paid - stated) > case.tolerance:
                words = f"the trace gives {case.ids[i]} {plural(account.units, 'unit')}"
                raise _WrongRoundError(
                    "end", f"{words} for {shown(account.paid)}, and the outcome does not"
                )


def grid_replay(case: Case, tick: Exact) -> Verdict:
    first, *rounds = case.trace or [Step("start", 0)]
    clinching = {number_of(step.price): step.clinches for step in rounds if step.clinches}
    replay, number = _Replay(case, tick), 1
    try:
        replay.start(first, clinching.get(replay.price, ()))
        passed, lowest = list[Step](), replay.price
        for step in rounds:
            number, price = number + 1, number_of(step.price)
            if step.event != "round":
                raise _WrongRoundError("turn", f"a run on a grid has no event {step.event!r} here")
            if price < lowest or price % tick:
                raise _WrongRoundError("price", f"{shown(price)} is no further price of the grid")
            lowest = price + tick
            if not step.clinches and lowest not in clinching and number <= len(rounds):
                passed.append(step)
                continue
            if price > replay.price and step.clinches:
                replay.skip_to(price - tick, passed)
                replay.round(Step("round", price - tick), step.clinches)
            elif price > replay.price:
                replay.skip_to(price, passed)
            replay.round(step, clinching.get(lowest, ()))
            passed = []
        replay.finish()
    except _WrongRoundError as error:
        if error.price is not None:
            number = 2 + sum(number_of(step.price) < error.price for step in rounds[: number - 2])
        message = f"step {number} of the trace is wrong: {error.words}"
        return violated(message, step=number, rule=error.rule)
    return HOLDS
