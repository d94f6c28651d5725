"""A result as one self-contained page, or as a fragment for a notebook."""

from collections.abc import Sequence
from functools import cache
from itertools import islice

from jinja2 import Environment, PackageLoader, StrictUndefined

from proofs_checks.model.money import MoneyLike, shown
from verified_clinch.auction.invoices import Invoices
from verified_clinch.jobs.audit import Audit
from verified_clinch.jobs.deviate import Deviations
from verified_clinch.jobs.prove import Proof
from verified_clinch.jobs.result import Result
from verified_clinch.jobs.run import Run
from verified_clinch.report.drawing import Chart
from verified_clinch.report.lie_charts import lie_charts
from verified_clinch.report.run_charts import run_charts
from verified_clinch.report.summaries import MOST_ROWS, Summary, summary_of
from verified_clinch.report.value_map import value_maps
from verified_clinch.report.words import invoice_terms, market_in_words, money, printable, story

_MOST_STEPS = 300


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("verified_clinch.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def page(
    result: Result,
    standalone: bool,
    map_budgets: Sequence[MoneyLike] | None = None,
    invoices: Invoices | None = None,
) -> str:
    summary = summary_of(result)
    charts: list[Chart] = []
    tables = [Summary("Buyers", summary.table)] if summary.table else []
    steps: list[str] = []
    if isinstance(result, Run):
        charts, steps = run_charts(result), list(islice(story(result.trace), _MOST_STEPS))
        steps += ["The rest is left out; --trace tells it all."] * (len(result.trace) > _MOST_STEPS)
        if invoices:
            summary.table["invoice"] = [
                invoices._text(invoices.amounts[n]) for n in summary.table["buyer"]
            ]
            summary.lines.append(invoice_terms(invoices))
    elif isinstance(result, Audit):
        tables = _comparisons(result)
    elif isinstance(result, Deviations):
        charts = lie_charts(result)
    elif isinstance(result, Proof):
        charts = value_maps(result, map_budgets)
    template = _templates().get_template("page.html" if standalone else "result.html")
    return template.render(
        result=result,
        summary=summary,
        charts=charts,
        tables=tables,
        steps=steps,
        market_in_words=market_in_words,
    )


def _comparisons(audit: Audit) -> list[Summary]:
    """The outcome beside each better one. The buyers for whom they differ come first."""
    outcome, tables = audit.outcome, list[Summary]()
    betters = {
        n: v.witness for n, v in audit.checks.items() if v.witness and "allocation" in v.witness
    }
    for name, better in betters.items() or [("", {})]:
        changed = {
            buyer
            for key, stated in (("allocation", outcome.allocation), ("payments", outcome.payments))
            for buyer, amount in better.get(key, {}).items()
            if amount != stated.get(buyer, 0)
        }
        buyers = sorted(audit.market.buyers, key=lambda buyer: buyer.id not in changed)[:MOST_ROWS]
        table = {
            "buyer": [b.id for b in buyers],
            "value": [shown(b.bid) for b in buyers],
            "budget": [money(b.budget) for b in buyers],
        }
        for heading, key, stated in (
            ("units", "allocation", outcome.allocation),
            ("pays", "payments", outcome.payments),
        ):
            table[heading] = [shown(stated.get(b.id, 0)) for b in buyers]
            for k, buyer in enumerate(buyers if key in better else ()):
                if better[key][buyer.id] != stated.get(buyer.id, 0):
                    table[heading][k] += f" \u2192 {shown(better[key][buyer.id])}"
        title = (
            f"The outcome \u2192 a better one, for {name.replace('_', ' ')}"
            if name
            else "The outcome"
        )
        tables.append(Summary(title, table))
    return tables
