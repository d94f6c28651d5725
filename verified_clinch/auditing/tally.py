"""Adding up the verdicts on many auctions. This is the one place where all of them `hold`."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, TypeVar

from proofs_checks.campaign.workers import StoppedError, Workers
from proofs_checks.checks.verdict import Verdict, plural, undecided
from verified_clinch.auditing.spool import Spool

Entry: TypeAlias = dict[str, Any]  # a violation or an error, as in JSON

WORST = 10  # how many violations of a claim are kept at hand

_T = TypeVar("_T")
_BATCHES_BEFORE_WORKERS = 3  # a short file is done before workers would have started


class Place(NamedTuple):
    line: int
    auction: str | None = None

    def __str__(self) -> str:
        return f"auction {self.auction}" if self.auction else f"line {self.line}"

    @property
    def entry(self) -> Entry:
        return {"line": self.line} | ({} if self.auction is None else {"auction": self.auction})


def violation_entry(claim: str, verdict: Verdict, money: Fraction | None) -> Entry:
    entry = {"claim": claim, "message": verdict.message, "witness": verdict.witness}
    return entry if money is None else entry | {"money": money}


class Payment(NamedTuple):
    place: Place
    buyer: str
    amount: Fraction


@dataclass
class Batch:
    """What was found in some auctions. `counts` and `firsts` are by claim and status."""

    audited: int = 0
    unread: int = 0
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    firsts: dict[tuple[str, str], tuple[Place, Verdict]] = field(default_factory=dict)
    violations: list[Entry] = field(default_factory=list)
    errors: list[Entry] = field(default_factory=list)
    payments: list[Payment] = field(default_factory=list)
    notes: Counter[str] = field(default_factory=Counter)  # each has a {} for its auctions
    set_aside: int = 0  # rows of lower bids

    def count(self, place: Place, claim: str, verdict: Verdict) -> None:
        self.counts[key := (claim, verdict.status)] += 1
        if key not in self.firsts:
            self.firsts[key] = place, verdict

    def violation(self, place: Place, claim: str, verdict: Verdict, money: Fraction | None) -> None:
        self.violations.append(place.entry | violation_entry(claim, verdict, money))

    def skip(self, errors: Iterable[tuple[Place, object]]) -> None:
        """An auction that cannot be audited."""
        self.unread += 1
        self.errors += [place.entry | {"error": str(error)} for place, error in errors]


class Tally:
    """A claim holds only if the records were read to their end, and as many auctions came back
    with verdicts as were sent out."""

    def __init__(self, noun: str) -> None:
        self.audited = 0
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.violations, self.errors = Spool[Entry](), Spool[Entry]()
        self.set_aside, self._notes = 0, Counter[str]()
        self._noun = noun
        self._money: defaultdict[str, Fraction] = defaultdict(Fraction)
        self._worst: defaultdict[str, list[Entry]] = defaultdict(list)
        self._firsts: dict[tuple[str, str], tuple[Place, Verdict]] = {}
        self._sent = self._unread = 0
        self._unfinished: str | None = "the records were not read to their end"

    def batches(
        self, audit: Callable[[_T], Batch], work: Iterable[tuple[int, _T]], jobs: int
    ) -> Iterator[Batch]:
        """Audit each piece of `work`, which comes with its number of auctions, and count it in."""

        def pieces() -> Iterator[_T]:
            for auctions, piece in work:
                self._sent += auctions
                yield piece
            self._unfinished = None

        try:
            for batch in _in_order(audit, pieces(), jobs):
                self.add(batch)
                yield batch
        except StoppedError as error:
            self._unfinished = f"the audit stopped there, as {error}"

    def add(self, batch: Batch) -> None:
        self.audited += batch.audited
        self._unread += batch.unread
        for (name, status), times in batch.counts.items():
            self.counts[name] += Counter({status: times})
        self._firsts = batch.firsts | self._firsts
        self.violations.extend(batch.violations)
        for entry in batch.violations:
            worst = self._worst[claim := entry["claim"]]
            if "money" in entry:
                self._money[claim] += entry["money"]
            insort(worst, entry, key=lambda entry: -entry.get("money", 0))
            del worst[WORST:]
        self.errors.extend(batch.errors)
        self.set_aside += batch.set_aside
        self._notes += batch.notes

    @property
    def notes(self) -> list[str]:
        return [note.format(f" in {plural(n, 'auction')}") for note, n in self._notes.items()]

    @property
    def done(self) -> int:
        return self.audited + self._unread

    @property
    def gap(self) -> str | None:
        """What stands between the auctions that were audited and all of them."""
        if self._unfinished:
            return self._unfinished
        if self.audited == self._sent:
            return None
        if self.done == self._sent:
            return f"{plural(self._unread, self._noun)} could not be read"
        return f"{self._sent:,} were sent out, and {self.done:,} came back"

    @property
    def summary(self) -> dict[str, Entry]:
        """For each claim that is broken: in how many auctions, for how much money, and where
        the most. Violations that are not about money are in the order of the file."""
        return {
            claim: {"auctions": self.counts[claim]["violated"]}
            | ({"money": self._money[claim]} if claim in self._money else {})
            | {"worst": [{k: v for k, v in e.items() if k != "witness"} for e in worst]}
            for claim, worst in self._worst.items()
        }

    def checks(self, asked: Iterable[str]) -> dict[str, Verdict]:
        nothing = undecided(f"no {self._noun} was audited" + f": {self.gap}" * bool(self.gap))
        names = dict.fromkeys([*asked, *self.counts])
        return {name: self._verdict(name) if self.counts.get(name) else nothing for name in names}

    def _verdict(self, name: str) -> Verdict:
        tally = self.counts[name]
        status = next(s for s in ("violated", "undecided", "holds", "not_applicable") if tally[s])
        extent = f"on {plural(tally[status], self._noun)}"
        if status in ("holds", "not_applicable") and self.gap:
            return undecided(
                f"it is not violated on {plural(tally.total(), self._noun)}, but {self.gap}"
            )
        if status == "holds":
            others = self.audited - tally[status]
            return Verdict("holds", extent + f"; it does not apply to {others:,}" * bool(others))
        place, first = self._firsts[name, status]
        words = f"{extent}, first on {place}: {first.message or first.reason}"
        if status == "violated":
            return replace(first, message=words, witness=place.entry | (first.witness or {}))
        return replace(first, reason=words)


def _in_order(audit: Callable[[_T], Batch], pieces: Iterator[_T], jobs: int) -> Iterator[Batch]:
    yield from map(audit, pieces if jobs == 1 else islice(pieces, _BATCHES_BEFORE_WORKERS))
    if jobs != 1:
        with Workers(jobs) as workers:
            yield from workers.in_order(audit, ((piece,) for piece in pieces))
