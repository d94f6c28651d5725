"""clinch audit"""

from typing import Annotated

from typer import Argument, Option

from proofs_checks.model.errors import InputError, located
from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions


def audit(
    market: o.MarketFile = None,
    outcome: Annotated[
        str | None, Argument(metavar="OUTCOME", help="An outcome as JSON or a table.")
    ] = None,
    log: Annotated[
        str | None, Option(metavar="FILE", help="JSON Lines, each with a market and an outcome.")
    ] = None,
    tolerance: Annotated[
        str, Option(metavar="0.01", help="How far rounding may have moved a payment.")
    ] = "0",
    jobs: o.Jobs = None,
    json: o.Json = False,
    html: o.Html = None,
    claims: o.Claims = None,
    *,
    reading: MarketOptions,
) -> int:
    """Audit an outcome of anyone's mechanism, or a log of them."""
    from proofs_checks.campaign.workers import default_jobs
    from proofs_checks.checks.case import require_known_buyers
    from verified_clinch.cli import output
    from verified_clinch.files.columns import naming
    from verified_clinch.files.outcomes import load_outcome
    from verified_clinch.jobs.audit import audit as audit_outcome
    from verified_clinch.jobs.audit_log import audit_log

    output.vet_outputs([html], [market, outcome, log, *reading.files])
    if log is not None and not market and not reading.gives_supply:
        with output.progress("lines") as show:
            summary = audit_log(
                log,
                claims=claims,
                tolerance=tolerance,
                encoding=reading.encoding,
                jobs=default_jobs() if jobs is None else jobs,
                progress=show,
            )
        for bad in summary.errors:
            output.tell(f"error: {log}: line {bad['line']}: {bad['error']}")
        return output.deliver(summary, json, html)
    if log is not None or market is None or outcome is None:
        raise InputError("give either MARKET and OUTCOME, or --log FILE alone")
    with naming(reading.columns) as names:
        given = reading.market(market, names=names)
        stated = load_outcome(
            outcome,
            encoding=reading.encoding,
            decimal=reading.decimal,
            sheet=reading.sheet,
            columns=names,
        )
    with located(outcome):
        require_known_buyers(given, stated)
    return output.deliver(
        audit_outcome(given, stated, claims=claims, tolerance=tolerance), json, html
    )
