"""A result as one self-contained page, or as a fragment for a notebook."""

from collections.abc import Mapping
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.printable import printable
from verified_clinch.report.summary import Exhibits, Summary
from verified_clinch.report.words import market_in_words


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
    exhibits: Exhibits, checks: Mapping[str, Verdict], exit_code: int, standalone: bool
) -> str:
    summary = exhibits.summary
    buyers = [Summary("Buyers", summary.table)] if summary.table and not summary.leads else []
    template = _templates().get_template("page.html" if standalone else "result.html")
    return template.render(
        checks=checks,
        exit_code=exit_code,
        summary=summary,
        charts=exhibits.charts,
        tables=[*buyers, *exhibits.tables],
        steps=exhibits.steps,
        market_in_words=market_in_words,
    )
