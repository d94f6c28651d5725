"""clinch audit"""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from proofs_checks.model.errors import InputError, located
from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions, RuleOptions

if TYPE_CHECKING:
    from verified_clinch.jobs.audit import Audit
    from verified_clinch.jobs.audit_log import LogAudit

_MOST_ERRORS = 100


@dataclass
class Records:
    """The records of many auctions."""

    bids: Annotated[str | None, Option(metavar="FILE", help="A table with a row for each bid.")] = (
        None
    )
    log: Annotated[
        str | None, Option(metavar="FILE", help="JSON Lines, each with a market and an outcome.")
    ] = None
    total_budgets: Annotated[
        str | None, Option(metavar="FILE", help="A table of id, budget, over all the auctions.")
    ] = None
    limit: Annotated[
        str | None, Option(metavar="N", help="For --bids: the most units that a bid is for.")
    ] = None
    jobs: o.Jobs = None


def audit(
    market: o.MarketFile = None,
    outcome: Annotated[
        str | None, Argument(metavar="OUTCOME", help="An outcome as JSON or a table.")
    ] = None,
    *,
    records: Records,
    rule: RuleOptions,
    claims: o.Claims = None,
    tolerance: Annotated[
        str, Option(metavar="0.01", help="How far rounding may have moved a payment.")
    ] = "0",
    tick: Annotated[
        str | None, Option(metavar="0.01", help="Prices were on a grid: round bids down to it.")
    ] = None,
    by: Annotated[
        str, Option(metavar="bids|values", help="What the claims take a unit to be worth.")
    ] = "bids",
    out: Annotated[
        str | None,
        Option(metavar="FILE", help="Write the violations as .csv, .tsv, .xlsx or .json."),
    ] = None,
    json: o.Json = False,
    html: o.Html = None,
    reading: MarketOptions,
) -> int:
    """Audit anyone's auctions: a table of bids, a log, or one outcome."""
    from verified_clinch.cli import output
    from verified_clinch.files.outcomes import OUTPUT_SUFFIXES
    from verified_clinch.files.violations import save_violations

    data = [market, outcome, records.bids, records.log, records.total_budgets, *reading.files]
    output.vet_outputs([out, html], [*data, *rule.files(claims)])
    if out and Path(out).suffix.lower() not in OUTPUT_SUFFIXES:
        raise InputError(f"{out}: --out writes {', '.join(OUTPUT_SUFFIXES)}")
    given = [part is not None for part in (market, outcome, records.bids, records.log)]
    if sum(given) != 1 + given[0] or given[0] != given[1] or (given[3] and reading.gives_supply):
        raise InputError("give --bids FILE, or MARKET and OUTCOME, or --log FILE alone")
    if records.limit is not None and records.bids is None:
        raise InputError("--limit goes with --bids")
    terms = {"claims": claims, "tolerance": tolerance, "by": by, "tick": tick, **vars(rule)}
    result: Audit | LogAudit
    if market is None or outcome is None:
        result = _many(records, reading, terms)
    elif records.total_budgets is None:
        result = _one(market, outcome, reading, terms)
    else:
        raise InputError("--total-budgets goes with --bids or --log")
    return output.deliver(
        result, json, html, lambda: save_violations(result.violations, out) if out else None
    )


def _one(market: str, outcome: str, reading: MarketOptions, terms: dict[str, Any]) -> "Audit":
    from proofs_checks.checks.case import require_known_buyers
    from verified_clinch.files.columns import naming
    from verified_clinch.files.outcomes import load_outcome
    from verified_clinch.jobs.audit import audit

    with naming(reading.columns) as names:
        given = reading.market(market, names=names)
        stated = load_outcome(outcome, **dict[str, Any](reading.style, columns=names))
    with located(outcome):
        require_known_buyers(given, stated)
    return audit(given, stated, **terms)


def _many(records: Records, reading: MarketOptions, terms: dict[str, Any]) -> "LogAudit":
    from proofs_checks.campaign.workers import default_jobs
    from verified_clinch.cli import output
    from verified_clinch.jobs.audit_bids import audit_bids
    from verified_clinch.jobs.audit_log import audit_log

    jobs = default_jobs() if records.jobs is None else records.jobs
    with output.progress("auctions") as show:
        terms = terms | {"total_budgets": records.total_budgets, "jobs": jobs, "progress": show}
        if records.bids is not None:
            result = audit_bids(records.bids, limit=records.limit, **reading.arguments, **terms)
        else:
            terms |= {"reserve": reading.reserve, "grain": reading.grain}
            result = audit_log(str(records.log), **reading.style, **terms)
    errors = iter(result.errors)
    for bad in islice(errors, _MOST_ERRORS):
        auction = f"auction {bad['auction']}: " if bad.get("auction") else ""
        place = f"{records.bids or records.log}: line {bad['line']}"
        output.tell(f"error: {place}: {auction}{bad['error']}")
    if more := sum(1 for _ in errors):
        output.tell(f"error: and {more:,} more; --json has them all")
    return result
