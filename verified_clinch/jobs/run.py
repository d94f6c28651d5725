"""Run the clinching auction on a market, and audit the run."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from proofs_checks.checks import judge
from proofs_checks.checks.case import Case, case_of
from proofs_checks.checks.defaults import guarantees
from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.errors import InputError
from proofs_checks.model.grid import tick_of
from proofs_checks.model.market import Market, indexed, sale_of, with_terms
from proofs_checks.model.money import Exact, MoneyLike, exact, fraction
from proofs_checks.model.outcome import Outcome
from proofs_checks.model.quantities import exact_text, units_in, written
from proofs_checks.model.supply import Parcel, parcels_of
from proofs_checks.model.trace import Step
from verified_clinch.auction.invoices import Invoices, invoices, invoices_document
from verified_clinch.auction.pace import Pace
from verified_clinch.auction.selling import sell
from verified_clinch.auditing.own_claims import OwnClaim
from verified_clinch.claims import Claims, about_outcomes, asked
from verified_clinch.files.json_text import plain
from verified_clinch.files.outcomes import step_document
from verified_clinch.files.supplies import format_for
from verified_clinch.jobs.result import Result
from verified_clinch.report.run_notes import run_notes
from verified_clinch.report.runs import Extras, first_steps, run_summary, with_invoices
from verified_clinch.report.summary import Exhibits, Summary

if TYPE_CHECKING:
    from verified_clinch.mechanisms.formulas import Formulas

_ALSO_PROMISED = frozenset({"trace_replay", "clinching_outcome"})  # checked only on request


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
    """An auction's audited result. Welfare is by the bids, and `utilities` are by the values.

    Welfare counts a unit that is kept at its reserve, and revenue does not.
    """

    market: Market
    outcome: Outcome
    _case: Case
    _extras: Extras = field(default_factory=Extras)

    @property
    def allocation(self) -> dict[str, Exact]:
        return self._case.by_id(self._case.units)

    @property
    def unsold(self) -> Exact:
        """How much more the buyers could have got, were it not for the reserves."""
        sold = sum(self._case.grains[self._case.sellers :])
        return units_in(indexed(self.market).polymatroid.total - sold, self._case.grain)

    @property
    def tick(self) -> Fraction | None:
        return self.outcome.tick

    @property
    def payments(self) -> Mapping[str, Fraction]:
        return self.outcome.payments

    @property
    def trace(self) -> Sequence[Step]:
        return self.outcome.trace or ()

    @property
    def free_units(self) -> Mapping[str, Exact]:
        """The units that had no competition, and were clinched at price 0."""
        buyers = indexed(self.market).positions
        return {name: units for name, units in self.trace[0].clinches.items() if name in buyers}

    @cached_property
    def delivery(self) -> dict[str, list[Parcel]]:
        """The goods, slots or routes that make up each buyer's units."""
        case, positions = self._case, indexed(self.market).positions
        taken = case.short_of_reserves().taken if case.stalls else None
        parcels = parcels_of(self.market.supply, positions, case.grains[case.sellers :], taken)
        return dict(zip(positions, parcels, strict=True))

    @cached_property
    def utilities(self) -> dict[str, Fraction]:
        case, buyers = self._case, zip(self._case.buyers, self.market.buyers, strict=True)
        return {b.id: fraction(mpq(b.value) * case.units[i] - case.payments[i]) for i, b in buyers}

    @property
    def revenue(self) -> Fraction:
        return exact(sum(self._case.payments[self._case.sellers :]))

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
        return list(run_notes(self))

    def invoices(self, step: MoneyLike) -> Invoices:
        """The payments rounded down to multiples of `step`, such as "0.01"."""
        tick, market = self.tick, self.market
        off_grid = (market.rank([b.id]) for b in market.buyers if tick and b.value % tick)
        return invoices(self.payments, step, (tick or 0) * max(off_grid, default=0))

    def formulas(self) -> "Formulas":
        """The payments in terms of the values and budgets, and where those formulas hold."""
        from verified_clinch.mechanisms.formulas import formulas

        if self.tick:
            raise InputError("formulas are for exact prices; on a grid, payments go in steps")
        return formulas(self.market)

    def to_json(self, *, trace: bool = False) -> dict[str, Any]:
        """What `--json` prints. It is a valid outcome file."""
        return plain(with_extras(self, Extras(trace))._document())

    def _rows(self) -> Iterator[Sequence[object]]:
        yield "buyer", "value", "bid", "budget", "units", "payment", "utility"
        for b, units in zip(self.market.buyers, self.allocation.values(), strict=True):
            yield b.id, b.value, b.bid, b.budget, units, self.payments[b.id], self.utilities[b.id]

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
            "format": format_for(self.market.supply, self.tick),
            **({"tick": exact_text(self.tick)} if self.tick else {}),
            "allocation": {name: written(units) for name, units in self.allocation.items()},
            "payments": self.payments,
            "unsold": written(self.unsold),
            "utilities": self.utilities,
            "free_units": {name: written(units) for name, units in self.free_units.items()},
            "delivery": self.delivery if self._case.grain == 1 else _as_written(self.delivery),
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


def _as_written(delivery: Mapping[str, list[Parcel]]) -> dict[str, list[dict[str, object]]]:
    return {
        name: [{**parcel, "units": written(parcel["units"])} for parcel in parcels]
        for name, parcels in delivery.items()
    }


def with_extras(run: Run, extras: Extras) -> Run:
    return replace(run, _extras=extras)


def run(
    market: Market,
    *,
    claims: Claims = None,
    replay: bool = False,
    every_step: bool = False,
    progress: Callable[[int, int, float | None], None] | None = None,
    tick: MoneyLike | None = None,
    reserve: MoneyLike | Mapping[str, MoneyLike] | None = None,
    grain: MoneyLike | None = None,
) -> Run:
    """Run the auction. All guarantees are checked, and a failure raises `GuaranteeError`.

    `claims` chooses the verdicts to report. `replay` also checks the trace step by step.
    `every_step` lists each demand update, even where nobody can clinch. `progress` is called with
    the grains sold, the grains in all, and a rough guess at the seconds left. With a `tick`,
    prices are its multiples. `reserve` and `grain` replace the supply's own.
    """
    market = with_terms(market, reserve, grain)
    size = None if tick is None else tick_of(tick, market)
    promised = guarantees(market, size)
    wanted = asked(claims)
    names = wanted.names(promised)
    if replay and "trace_replay" not in names:
        names.append("trace_replay")
    outcome = _outcome(market, size, every_step, progress)
    case = case_of(market, outcome, tick=size)
    checks = judge(case, about_outcomes([*promised, *_ALSO_PROMISED.intersection(names)]))
    if any(verdict.status != "holds" for verdict in checks.values()):
        raise GuaranteeError(checks)
    checks |= judge(case, about_outcomes(name for name in names if name not in checks))
    checks |= {name: OwnClaim(name, load)(market, outcome) for name, load in wanted.own.items()}
    if lies := [name for name in names if name not in checks]:
        from verified_clinch.jobs.deviate import deviate

        checks |= deviate(market, claims=lies, tick=size).checks
    return Run({name: checks[name] for name in names}, market, outcome, case)


def _outcome(
    market: Market,
    tick: Fraction | None,
    every_step: bool,
    progress: Callable[[int, int, float | None], None] | None,
) -> Outcome:
    sale, ids = sale_of(market), indexed(market).positions
    units, payments, trace = sell(
        sale,
        [buyer.bid for buyer in market.buyers],
        [buyer.budget for buyer in market.buyers],
        tick,
        skips=not every_step,
        watch=progress and Pace(sale.supply.total, progress),
    )
    return Outcome(
        dict(zip(ids, units, strict=True)),
        dict(zip(ids, map(exact, payments), strict=True)),
        trace,
        tick,
    )
