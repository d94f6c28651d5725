"""Run the clinching auction on a market, and audit the run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from proofs_checks.checks import judge
from proofs_checks.checks.case import Case, case_of
from proofs_checks.checks.verdict import Verdict, plural
from proofs_checks.model.kinds.function import FULLY_CHECKED_BUYERS, Function
from proofs_checks.model.market import Market, indexed
from proofs_checks.model.money import MoneyLike, exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.supply import Parcel, parcels_of
from proofs_checks.model.trace import Step
from verified_clinch.auction.agenda import Agenda
from verified_clinch.auction.clock import Clock
from verified_clinch.auction.invoices import Invoices, invoices, invoices_document
from verified_clinch.auction.pace import Pace
from verified_clinch.claims import GUARANTEES, ClaimNames, about_outcomes, chosen
from verified_clinch.files.json_text import FORMAT, plain
from verified_clinch.files.outcomes import step_document
from verified_clinch.jobs.result import Result
from verified_clinch.report.runs import Extras, first_steps, run_summary, with_invoices
from verified_clinch.report.summary import Exhibits, Summary

if TYPE_CHECKING:
    from verified_clinch.mechanisms.formulas import Formulas


class GuaranteeError(RuntimeError):
    """Our own run failed its audit. `checks` has the verdicts."""

    def __init__(self, checks: Mapping[str, Verdict]) -> None:
        super().__init__(checks)
        self.checks = checks

    def __str__(self) -> str:
        failures = [
            f"{name}: {v.message or v.reason}"
            for name, v in self.checks.items()
            if v.status != "holds"
        ]
        return "the auction failed its own audit. " + "; ".join(failures)


@dataclass(frozen=True, repr=False, eq=False)
class Run(Result):
    """An auction's audited result. Welfare is by the bids, and `utilities` are by the values."""

    market: Market
    outcome: Outcome
    _case: Case
    _extras: Extras = field(default_factory=Extras)

    @property
    def allocation(self) -> dict[str, int]:
        return self._case.by_id(self._case.grains)

    @property
    def payments(self) -> Mapping[str, Fraction]:
        return self.outcome.payments

    @property
    def trace(self) -> Sequence[Step]:
        return self.outcome.trace or ()

    @property
    def free_units(self) -> Mapping[str, int]:
        """The units that had no competition, and were clinched at price 0."""
        return self.trace[0].clinches

    @cached_property
    def delivery(self) -> dict[str, list[Parcel]]:
        """The goods, slots or routes that make up each buyer's units."""
        market = self.market
        return self._case.by_id(
            parcels_of(market.supply, indexed(market).positions, self._case.grains)
        )

    @cached_property
    def utilities(self) -> dict[str, Fraction]:
        rows = zip(self.market.buyers, self._case.units, self._case.payments, strict=True)
        return {buyer.id: fraction(mpq(buyer.value) * units - paid) for buyer, units, paid in rows}

    @property
    def revenue(self) -> Fraction:
        return exact(sum(self._case.payments))

    @property
    def liquid_welfare(self) -> Fraction:
        return exact(self._case.liquid_welfare)

    @property
    def optimal_liquid_welfare(self) -> Fraction:
        return exact(self._case.rivals[0][1])

    @property
    def social_welfare(self) -> Fraction:
        return exact(self._case.social_welfare)

    @property
    def notes(self) -> list[str]:
        """Where this run goes beyond the paper, or rests on an assumption."""
        notes, buyers = [], self.market.buyers
        if free := [f"{name} ({units:,})" for name, units in self.free_units.items()]:
            whom = ", ".join(free[:10]) + f" and {len(free) - 10:,} more" * (len(free) > 10)
            units = plural(sum(self.free_units.values()), "unit")
            notes.append(f"{units} had no competition and went for free, to {whom}.")
        if any(buyer.bid != buyer.value for buyer in buyers):
            notes.append(
                "Some bids differ from values: the checks use bids, and utility uses values."
            )
        if any(not buyer.bid or buyer.budget == 0 for buyer in buyers):
            notes.append("A buyer with a bid or a budget of 0 leaves at price 0, and pays nothing.")
        if isinstance(self.market.supply, Function) and len(buyers) > FULLY_CHECKED_BUYERS:
            notes.append("The checks assume a polymatroid; the function was only spot-checked.")
        return notes

    def invoices(self, step: MoneyLike) -> Invoices:
        """The payments rounded down to multiples of `step`, such as "0.01"."""
        return invoices(self.payments, step)

    def formulas(self) -> "Formulas":
        """The payments in terms of the values and budgets, and where those formulas hold."""
        from verified_clinch.mechanisms.formulas import formulas

        return formulas(self.market)

    def to_json(self, *, trace: bool = False) -> dict[str, Any]:
        """What `--json` prints. It is a valid outcome file."""
        return plain(with_extras(self, Extras(trace))._document())

    def _summary(self) -> Summary:
        return run_summary(self, self._extras)

    def _exhibits(self) -> Exhibits:
        from verified_clinch.report.run_charts import run_charts

        summary = with_invoices(self._summary(), self._extras.invoices)
        return Exhibits(summary, run_charts(self, self._case), steps=first_steps(self.trace))

    def _document(self) -> dict[str, Any]:
        figures = "revenue", "liquid_welfare", "optimal_liquid_welfare", "social_welfare"
        trace, invoices, formulas = self._extras
        document = {
            "format": FORMAT,
            "allocation": self.allocation,
            "payments": self.payments,
            "utilities": self.utilities,
            "free_units": self.free_units,
            "delivery": self.delivery,
            "figures": {name: getattr(self, name) for name in figures},
            "notes": self.notes,
            **({"trace": map(step_document, self.trace)} if trace else {}),
            **super()._document(),
        }
        if invoices:
            document["invoices"] = invoices_document(invoices)
        if formulas:
            document["formulas"] = {
                "payments": {name: str(formula) for name, formula in formulas.payments.items()},
                "region": [str(condition) for condition in formulas.region],
            }
        return document


def with_extras(run: Run, extras: Extras) -> Run:
    return replace(run, _extras=extras)


def run(
    market: Market,
    *,
    claims: ClaimNames = None,
    replay: bool = False,
    every_step: bool = False,
    progress: Callable[[int, int, float | None], None] | None = None,
) -> Run:
    """Run the auction. All guarantees are checked, and a failure raises `GuaranteeError`.

    `claims` chooses the verdicts to report. `replay` also checks the trace step by step.
    `every_step` lists each demand update, even where nobody can clinch. `progress` is called with
    the units sold, the units in all, and a rough guess at the seconds left.
    """
    names = chosen(claims, GUARANTEES)
    if replay and "trace_replay" not in names:
        names.append("trace_replay")
    ids, supply = indexed(market).ids, indexed(market).polymatroid
    agenda = Agenda([buyer.bid for buyer in market.buyers])
    clock = Clock(ids, [buyer.budget for buyer in market.buyers], supply, agenda)
    clock.run(skips=not every_step, watch=progress and Pace(supply.total, progress))
    payments = dict(zip(ids, map(exact, clock.payments), strict=True))
    outcome = Outcome(dict(zip(ids, clock.units, strict=True)), payments, clock.trace)

    case = case_of(market, outcome)
    promised = [*GUARANTEES, *({"trace_replay", "clinching_outcome"} & set(names))]
    checks = judge(case, about_outcomes(promised))
    if any(verdict.status != "holds" for verdict in checks.values()):
        raise GuaranteeError(checks)
    checks |= judge(case, about_outcomes(name for name in names if name not in checks))
    if lies := [name for name in names if name not in checks]:
        from verified_clinch.jobs.deviate import deviate

        checks |= deviate(market, claims=lies).checks
    return Run({name: checks[name] for name in names}, market, outcome, case)
