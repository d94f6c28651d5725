"""The claim `clinching_outcome`: the auction gives this outcome under some order of ties."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from proofs_checks.checks import CLAIMS, judge
from proofs_checks.checks.case import Case
from proofs_checks.checks.defaults import always
from proofs_checks.checks.verdict import HOLDS, Verdict, undecided, violated
from proofs_checks.model.grid import rounded_down
from proofs_checks.model.money import Amount, Exact, number_of, shown
from proofs_checks.model.quantities import exact_text, units_in, units_text
from proofs_checks.symbolic.symbols import Symbol, identity_of, sample_of
from verified_clinch.auction.agenda import Agenda, Update
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.grid_clock import GridClock
from verified_clinch.auction.size import RunTooLargeError
from verified_clinch.auction.symbolic_agenda import MergingAgenda, SymbolicAgenda

# Each branch copies the state of every buyer, so this bounds branches times buyers.
MOST_WORK = 400_000
MOST_LISTED = 6  # buyers, of whom every listing is tried on a grid


class _Difference(NamedTuple):
    """The first buyer for whom the auction's outcome differs, and that outcome."""

    buyer: int
    units: list[int]
    payments: Sequence[Amount]


class _TooManyTiesError(Exception):
    pass


def clinching_outcome(case: Case) -> Verdict:
    whole = case.in_grains()
    try:
        found = _on_a_grid(whole, case.tick) if case.tick else _at_exact_prices(whole)
    except _TooManyTiesError:
        return undecided(
            "the order as listed gives another outcome, and the ties are too many to try"
        )
    except RunTooLargeError as error:
        return undecided(str(error))
    if found is None:
        return HOLDS
    wrong, grains, paid = found
    units = [units_in(amount, case.grain) for amount in grains]
    payments = [number_of(sample_of(amount)) * case.grain for amount in paid]
    return violated(
        f"no order of ties gives this outcome; in the order listed, {case.ids[wrong]} gets "
        f"{units_text(units[wrong])} for {shown(payments[wrong])}, "
        f"not {exact_text(case.units[wrong])} for {shown(sample_of(case.payments[wrong]))}",
        allocation=case.by_id(units),
        payments=case.by_id(payments),
    )


def _at_exact_prices(case: Case) -> _Difference | None:
    symbolic = any(isinstance(amount, Symbol) for amount in (*case.values, *case.budgets))

    def started(agenda: type[Agenda]) -> Clock:
        return Clock(case.ids, case.budgets, case.supply, agenda(case.values))

    def difference(clock: Clock) -> _Difference | None:
        return _difference(case, clock.units, [_paid(clock, i) for i in range(len(case.ids))])

    listed = started(MergingAgenda if symbolic else Agenda)
    listed.run()
    found = difference(listed)
    if found and (symbolic or _keeps_the_guarantees(case)):
        endings = _endings(started(SymbolicAgenda if symbolic else Agenda), case, symbolic)
        return found if all(map(difference, endings)) else None
    return found


def _on_a_grid(case: Case, tick: Exact) -> _Difference | None:
    """Here the order is that of every round, so it is a listing of the buyers."""

    def difference(listing: Sequence[int]) -> _Difference | None:
        clock = GridClock(case.ids, case.values, case.budgets, case.supply, tick, listing)
        clock.run()
        return _difference(case, clock.units, clock.payments)

    listings = ([*range(case.sellers), *buyers] for buyers in permutations(case.buyers))
    if not (found := difference(next(listings))):
        return None
    if len(case.buyers) > MOST_LISTED:
        if _keeps_the_guarantees(case):
            raise _TooManyTiesError
        return found
    return found if all(map(difference, listings)) else None


def _keeps_the_guarantees(case: Case) -> bool:
    """The theorems hold under every order of ties, so breaking one settles the matter."""
    if tick := case.tick:
        case = replace(case, values=[rounded_down(bid, tick) for bid in case.numbers[0]])
    verdicts = judge(case, {name: CLAIMS[name] for name in always(tick=tick)})
    return all(verdict.status != "violated" for verdict in verdicts.values())


def _paid(clock: Clock, buyer: int) -> Amount:
    paid = clock.paid[buyer]
    return paid if isinstance(paid, Symbol) else clock.agenda.rational(paid)


def _difference(case: Case, units: list[int], payments: Sequence[Amount]) -> _Difference | None:
    for i in case.buyers:
        if units[i] != case.units[i]:
            return _Difference(i, units, payments)
        excess = payments[i] - case.payments[i]
        if excess > case.tolerance or excess < -case.tolerance:
            return _Difference(i, units, payments)
    return None


def _endings(start: Clock, case: Case, symbolic: bool) -> Iterator[Clock]:
    """The final state under each way of picking among buyers who are due together."""
    if not symbolic:
        start.skip()
    work, seen, stack = 0, set(), [start]
    while stack:
        clock = stack.pop()
        while first := clock.agenda.first():
            if any(clock.units[i] > case.units[i] for i in case.buyers):
                break
            tied = clock.agenda.due_together(first)
            if (work := work + 1 + (len(tied) > 1) * len(case.ids)) > MOST_WORK:
                raise _TooManyTiesError
            if len(tied) == 1:
                clock.step(first)
                continue
            state = (*clock.units, *clock.demand, *(_key(clock, i) for i in range(len(case.ids))))
            if state in seen:
                break
            seen.add(state)
            if quiet := _after_quiet_ties(clock, tied):
                clock = quiet
                continue
            if (work := work + len(tied) * len(case.ids)) > MOST_WORK:
                raise _TooManyTiesError
            for update in reversed(tied):
                stack.append(branch := clock.copy())
                branch.step(update)
            break
        else:
            yield clock


def _key(clock: Clock, buyer: int) -> object:
    return identity_of(_paid(clock, buyer))


def _after_quiet_ties(clock: Clock, tied: list[Update]) -> Clock | None:
    """The state after all these updates, if nobody clinches. Then their order does not matter."""
    trial = clock.copy()
    for update in tied:
        trial.step(update)
        if trial.trace[-1].clinches:
            return None
    return trial
