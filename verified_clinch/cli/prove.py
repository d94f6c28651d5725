"""clinch prove and clinch search"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from proofs_checks.model.errors import InputError
from verified_clinch.cli import options as o
from verified_clinch.cli.inputs import MarketOptions, RuleOptions

if TYPE_CHECKING:
    from proofs_checks.model.market import Market
    from verified_clinch.jobs.proof import Proof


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


@dataclass
class Selling:
    reserve: Annotated[
        str | None, Option(metavar="X", help="The seller keeps a unit rather than take less.")
    ] = None
    grain: Annotated[str | None, Option(metavar="X", help="Quantities are multiples of this.")] = (
        None
    )
    network: Annotated[
        str | None, Option(metavar="FILE", help="The supply, for the table of buyers in --market.")
    ] = None
    source: Annotated[str | None, Option(metavar="NODE", help="The network's source.")] = None
    capacity: Annotated[
        str | None, Option(metavar="NAME", help="The attribute that has a link's capacity.")
    ] = None

    def market(self, path: str | None) -> "Market | None":
        if path is None and (self.network or self.source or self.capacity):
            raise InputError("--network goes with --market, a table of the buyers")
        return None if path is None else MarketOptions(**vars(self)).market(path)


def prove(
    *,
    mechanism: o.Mechanism = "clinching",
    asking: Asking,
    smtlib: Annotated[
        str | None, Option(metavar="FOLDER", help="Export the proof obligations here.")
    ] = None,
    showing: Showing,
    amounts: o.AmountOptions,
    selling: Selling,
    rule: RuleOptions,
    all_sizes: Annotated[
        bool, Option("--all-sizes", help="Prove our auction for any buyers and every supply.")
    ] = False,
) -> int:
    """Decide claims for all real values, budgets and lies.

    The default size is --buyers 2 --rank 2.
    """
    from verified_clinch.jobs import prove as job

    own = {"mechanism": mechanism, "smtlib": smtlib, "all_sizes": all_sizes}
    return _decide(job.prove, asking, showing, amounts, selling, rule, own)


def search(
    *,
    mechanism: o.Mechanism = "clinching",
    program: o.Program = None,
    asking: Asking,
    showing: Showing,
    amounts: o.AmountOptions,
    selling: Selling,
    rule: RuleOptions,
    min_buyers: Annotated[
        int | None, Option(metavar="N", help="Start with so many buyers.")
    ] = None,
) -> int:
    """Grow the market until a claim breaks.

    The sizes are upper bounds: by default --buyers 3 with --rank 2, or --units 3 for a program.
    """
    from verified_clinch.jobs import search as job

    own = {"mechanism": mechanism, "program": program, "min_buyers": min_buyers}
    return _decide(job.search, asking, showing, amounts, selling, rule, own)


def _decide(
    job: Callable[..., "Proof"],
    asking: Asking,
    showing: Showing,
    amounts: o.AmountOptions,
    selling: Selling,
    rule: RuleOptions,
    own: dict[str, Any],
) -> int:
    from proofs_checks.campaign.workers import default_jobs
    from verified_clinch.cli import output
    from verified_clinch.files.markets import save_market
    from verified_clinch.jobs.proof import with_map_budgets

    code = [own["mechanism"].rpartition(":")[0], *rule.files(asking.claims)]
    output.vet_outputs([showing.save, showing.html], [asking.market, selling.network, *code])
    mapped = None
    if showing.map_budgets is not None:
        from verified_clinch.report.value_map import two_budgets

        mapped = two_budgets(showing.map_budgets.split(","))
    options = own | asdict(asking) | amounts.arguments(asking.no_budgets) | vars(rule)
    del options["no_budgets"]
    options["market"] = market = selling.market(asking.market)
    if not market:
        options |= {"reserve": selling.reserve, "grain": selling.grain}
    if asking.jobs is None and not asking.scheduler:
        options["jobs"] = default_jobs()
    noun = "markets" if own.get("program") else "paths"
    with output.progress("claims" if own.get("all_sizes") else "supplies") as show:
        proof = job(
            progress=lambda done, total, paths: show(
                done, total, f", {paths:,} {noun}" * bool(paths)
            ),
            **options,
        )
    if showing.save and proof.counterexample:
        save_market(proof.counterexample, showing.save)
    elif showing.save:
        output.tell(f"note: there is no counterexample, so {showing.save} was not written")
    return output.deliver(with_map_budgets(proof, mapped), showing.json, showing.html)
