"""clinch run"""

from pathlib import Path
from typing import Annotated

from typer import Option

from proofs_checks.model.errors import InputError
from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions

_LONG_RUN_SECONDS = 600


def run(
    market: o.MarketFile = None,
    example: o.Example = None,
    trace: Annotated[
        bool, Option("--trace", help="Tell the story of the clock; with --json, include the trace.")
    ] = False,
    every_step: Annotated[
        bool, Option("--every-step", help="Do not skip the updates at which nobody clinches.")
    ] = False,
    tick: Annotated[
        str | None, Option(metavar="0.01", help="Run on a grid: every price is a multiple of this.")
    ] = None,
    replay: Annotated[bool, Option("--replay", help="Also check the trace step by step.")] = False,
    formulas: Annotated[bool, Option("--formulas", help="Give the payments as formulas.")] = False,
    step: Annotated[
        str | None, Option("--round", metavar="0.01", help="Add invoices, rounded down to this.")
    ] = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write the outcome as .json, .csv, .tsv or .xlsx.")
    ] = None,
    json: o.Json = False,
    html: o.Html = None,
    claims: o.Claims = None,
    *,
    reading: MarketOptions,
) -> int:
    """Run the clinching auction, and audit the run."""
    from verified_clinch.auction.invoices import billing_step
    from verified_clinch.cli import output
    from verified_clinch.files.outcomes import OUTPUT_SUFFIXES, save_outcome
    from verified_clinch.jobs import run as job
    from verified_clinch.jobs.result import document_of
    from verified_clinch.report.runs import Extras

    output.vet_outputs([out, html], [market, *reading.files])
    if out and Path(out).suffix.lower() not in OUTPUT_SUFFIXES:
        raise InputError(f"{out}: --out writes {', '.join(OUTPUT_SUFFIXES)}")
    size = None if step is None else billing_step(step)
    given = reading.market(market, example)
    alarms = 0

    def watch(sold: int, total: int, seconds_left: float | None) -> None:
        nonlocal alarms
        show(sold, total)
        alarms += (seconds_left or 0) > _LONG_RUN_SECONDS
        if alarms == 5 and seconds_left:  # one slow moment is not yet a trend
            alarms += 1
            span = (
                f"{seconds_left / 3600:,.0f} hours"
                if seconds_left > 7200
                else f"{seconds_left / 60:.0f} minutes"
            )
            output.tell(
                f"note: this run may take {span} or more, and much memory, as exact prices grow "
                "with every unit sold. --tick would make it quick. Ctrl-C stops it."
            )

    try:
        with output.progress("units sold") as show:
            result = job.run(
                given,
                claims=claims,
                replay=replay,
                every_step=every_step,
                progress=watch,
                tick=tick,
            )
    except job.GuaranteeError as error:
        output.tell(f"error: {error}")
        return 1
    invoices = None if size is None else result.invoices(size)
    result = job.with_extras(
        result, Extras(trace, invoices, result.formulas() if formulas else None)
    )

    def save() -> None:
        if out:
            save_outcome(document_of(result), out)

    return output.deliver(result, json, html, save)
