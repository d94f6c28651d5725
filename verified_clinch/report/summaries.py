"""What to show of each result, apart from how: a title, a table and some sentences."""

from dataclasses import dataclass, field
from functools import singledispatch
from itertools import islice

from proofs_checks.checks.verdict import plural
from proofs_checks.model.money import shown
from verified_clinch.jobs.audit import Audit
from verified_clinch.jobs.audit_log import LogAudit
from verified_clinch.jobs.deviate import Deviations
from verified_clinch.jobs.prove import Proof
from verified_clinch.jobs.result import Result
from verified_clinch.jobs.run import Run
from verified_clinch.report.words import delivery_in_words, headline, money

MOST_ROWS = 200
_MOST_VIOLATIONS = 20


@dataclass
class Summary:
    title: str
    table: dict[str, list[str]] = field(default_factory=dict)  # columns, by heading
    lines: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.table.values(), strict=True))

    @staticmethod
    def is_text(heading: str) -> bool:
        return heading in ("buyer", "delivery", "claim", "violation", "best lie")


def _left_out(number: int, most: int, what: str) -> list[str]:
    return [f"{number - most:,} more {what} are not shown; --json has them all."] * (number > most)


@singledispatch
def summary_of(result: Result) -> Summary:
    return Summary("Checks")


@summary_of.register
def _run(run: Run) -> Summary:
    buyers = run.market.buyers[:MOST_ROWS]
    allocation = run.allocation
    table = {
        "buyer": [b.id for b in buyers],
        "value": [shown(b.value) for b in buyers],
        "bid": [shown(b.bid) for b in buyers],
        "budget": [money(b.budget) for b in buyers],
        "units": [str(allocation[b.id]) for b in buyers],
        "pays": [shown(run.payments[b.id]) for b in buyers],
        "utility": [shown(run.utilities[b.id]) for b in buyers],
        "delivery": [delivery_in_words(run.delivery[b.id]) for b in buyers],
    }
    if all(b.bid == b.value for b in buyers):
        del table["bid"]
    if not any(table["delivery"]):
        del table["delivery"]
    figures = [
        f"Revenue {shown(run.revenue)}, social welfare {shown(run.social_welfare)}, liquid welfare "
        f"{shown(run.liquid_welfare)} of an optimal {shown(run.optimal_liquid_welfare)}."
    ]
    lines = [*_left_out(len(run.market.buyers), MOST_ROWS, "buyers"), *figures, *run.notes]
    return Summary(f"Clinching auction: {headline(run.market)}", table, lines)


@summary_of.register
def _audit(audit: Audit) -> Summary:
    slack = [f"Payments are taken to be right to within {shown(audit.tolerance)}."]
    return Summary(f"Audit: {headline(audit.market)}", lines=slack if audit.tolerance else [])


@summary_of.register
def _log(log: LogAudit) -> Summary:
    lines = [
        f"line {v['line']}, {v['claim']}: {v['message']}"
        for v in islice(log.violations, _MOST_VIOLATIONS)
    ]
    violations = sum(count.get("violated", 0) for count in log.counts.values())
    lines += _left_out(violations, _MOST_VIOLATIONS, "violations")
    if bad := sum(1 for _ in log.errors):
        lines.append(f"{plural(bad, 'line')} could not be read.")
    return Summary(f"Audit of a log: {plural(log.audited, 'auction')}", lines=lines)


@summary_of.register
def _deviations(result: Deviations) -> Summary:
    found = dict(islice(result.buyers.items(), MOST_ROWS))
    values = {buyer.id: buyer.value for buyer in result.market.buyers}
    lies, gains = [], []
    for deviation in found.values():
        if deviation.bid is None:
            lies.append("none pays" if deviation.verdict.status == "holds" else "undecided")
            gains.append("" if deviation.gain is None else shown(deviation.gain))
        else:
            lies.append(f"bid {shown(deviation.bid)}" + ("" if deviation.attained else " or so"))
            limit = "no bound" if deviation.gain is None else f"under {shown(deviation.gain)}"
            gains.append(shown(deviation.gain) if deviation.attained else limit)
    table = {
        "buyer": list(found),
        "value": [shown(values[name]) for name in found],
        "true utility": ["" if d.utility is None else shown(d.utility) for d in found.values()],
        "best lie": lies,
        "gain": gains,
    }
    title = f"Lies against {result.mechanism}: {headline(result.market)}"
    return Summary(
        title, table if found else {}, _left_out(len(result.buyers), MOST_ROWS, "buyers")
    )


@summary_of.register
def _proof(proof: Proof) -> Summary:
    if proof._load is None:
        return Summary(f"Test of {proof.mechanism}", lines=[f"Tried: {proof.scope}."])
    supplies = plural(proof.supplies, "supply")
    lines = [f"Over: {proof.scope}.", f"Walked: {supplies}, {plural(proof.paths, 'path')}."]
    job = "Proof" if proof._scope.fewest is None else "Search"
    return Summary(f"{job} for {proof.mechanism}", lines=[*lines, *proof.notes])
