"""clinch prove and clinch search"""

from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from verified_clinch.cli import options as o

if TYPE_CHECKING:
    from verified_clinch.jobs.prove import Proof


@dataclass
class Asking:
    buyers: o.Buyers = None
    rank: o.Rank = None
    units: o.Pool = None
    market: o.SupplyOf = None
    no_budgets: o.NoBudgets = False
    claims: o.Claims = None
    timeout: o.Timeout = None
    jobs: o.Jobs = None
    scheduler: o.Scheduler = None
    campaign: o.Campaign = None


@dataclass
class Showing:
    save: o.Save = None
    json: o.Json = False
    html: o.Html = None
    map_budgets: o.MapBudgets = None


def prove(
    *,
    mechanism: o.Mechanism = "clinching",
    asking: Asking,
    smtlib: Annotated[
        str | None, Option(metavar="FOLDER", help="Export the proof obligations here.")
    ] = None,
    showing: Showing,
) -> int:
    """Decide claims for all real values, budgets and lies.

    The default size is --buyers 2 --rank 2.
    """
    from verified_clinch.jobs import prove as job

    return _decide(job.prove, asking, showing, mechanism=mechanism, smtlib=smtlib)


def search(
    *,
    mechanism: o.Mechanism = "clinching",
    program: o.Program = None,
    asking: Asking,
    showing: Showing,
) -> int:
    """Grow the market until a claim breaks.

    The sizes are upper bounds: by default --buyers 3 with --rank 2, or --units 3 for a program.
    """
    from verified_clinch.jobs import search as job

    return _decide(job.search, asking, showing, mechanism=mechanism, program=program)


def _decide(
    job: Callable[..., "Proof"],
    asking: Asking,
    showing: Showing,
    **options: Any,
) -> int:
    from proofs_checks.campaign.workers import default_jobs
    from verified_clinch.cli import output
    from verified_clinch.files.markets import load_market, save_market
    from verified_clinch.jobs.prove import with_map_budgets
    from verified_clinch.report.value_map import two_budgets

    options |= asdict(asking)
    market, no_budgets = options.pop("market"), options.pop("no_budgets")
    save, json, html, map_budgets = astuple(showing)
    output.vet_outputs([save, html], [market, options["mechanism"].rpartition(":")[0]])
    mapped = None if map_budgets is None else two_budgets(map_budgets.split(","))
    if options["jobs"] is None and not options["scheduler"]:
        options["jobs"] = default_jobs()
    noun = "markets" if options.get("program") else "paths"
    with output.progress("supplies") as show:
        proof = job(
            market=None if market is None else load_market(market),
            budgets=not no_budgets,
            progress=lambda done, total, paths: show(done, total, f", {paths:,} {noun}"),
            **options,
        )
    if save and proof.counterexample:
        save_market(proof.counterexample, save)
    elif save:
        output.tell(f"note: there is no counterexample, so {save} was not written")
    return output.deliver(with_map_budgets(proof, mapped), json, html)
