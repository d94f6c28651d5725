"""The claim `clinching_outcome`: the auction gives this outcome under some order of ties."""

from collections.abc import Iterator

from proofs_checks.checks import CLAIMS, judge
from proofs_checks.checks.case import Case
from proofs_checks.checks.verdict import HOLDS, Verdict, plural, undecided, violated
from proofs_checks.model.money import Amount, shown
from proofs_checks.symbolic.symbols import Symbol, identity_of
from verified_clinch.auction.agenda import Agenda, Update
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.size import RunTooLargeError
from verified_clinch.auction.symbolic_agenda import MergingAgenda, SymbolicAgenda

# Each branch copies the state of every buyer, so this bounds branches times buyers.
MOST_WORK = 400_000


class _TooManyTiesError(Exception):
    pass


def clinching_outcome(case: Case) -> Verdict:
    symbolic = isinstance(case.values[0], Symbol)

    def started(agenda: type[Agenda]) -> Clock:
        return Clock(case.ids, case.budgets, case.supply, agenda(case.values))

    listed = started(MergingAgenda if symbolic else Agenda)
    try:
        listed.run()
    except RunTooLargeError as error:
        return undecided(str(error))
    if (wrong := _first_difference(listed, case)) is None:
        return HOLDS
    try:
        if (symbolic or _keeps_the_guarantees(case)) and any(
            _first_difference(end, case) is None
            for end in _endings(started(SymbolicAgenda if symbolic else Agenda), case, symbolic)
        ):
            return HOLDS
    except _TooManyTiesError:
        return undecided(
            "the order as listed gives another outcome, and the ties are too many to try"
        )
    payments = [listed.agenda.rational(paid) for paid in listed.paid]
    return violated(
        f"no order of ties gives this outcome; in the order listed, {case.ids[wrong]} gets "
        f"{plural(listed.units[wrong], 'unit')} for {shown(payments[wrong])}, "
        f"not {case.units[wrong]} for {shown(case.payments[wrong])}",
        allocation=case.by_id(listed.units),
        payments=case.by_id(payments),
    )


def _keeps_the_guarantees(case: Case) -> bool:
    """The theorems hold under every order of ties, so breaking one settles the matter."""
    verdicts = judge(case, {name: claim for name, claim in CLAIMS.items() if claim.default})
    return all(verdict.status != "violated" for verdict in verdicts.values())


def _paid(clock: Clock, buyer: int) -> Amount:
    paid = clock.paid[buyer]
    return paid if isinstance(paid, Symbol) else clock.agenda.rational(paid)


def _first_difference(clock: Clock, case: Case) -> int | None:
    for i, units in enumerate(case.units):
        if clock.units[i] != units:
            return i
        excess = _paid(clock, i) - case.payments[i]
        if excess > case.tolerance or excess < -case.tolerance:
            return i
    return None


def _endings(start: Clock, case: Case, symbolic: bool) -> Iterator[Clock]:
    """The final state under each way of picking among buyers who are due together."""
    if not symbolic:
        start.skip()
    work, seen, stack = 0, set(), [start]
    while stack:
        clock = stack.pop()
        while first := clock.agenda.first():
            if any(clock.units[i] > case.units[i] for i in range(len(case.ids))):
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
