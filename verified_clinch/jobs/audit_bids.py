"""Audit a table with a row for each bid."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from proofs_checks.checks.defaults import always
from proofs_checks.checks.verdict import plural
from proofs_checks.model.errors import InputError
from proofs_checks.model.money import MoneyLike
from proofs_checks.model.quantities import quantity
from verified_clinch.auditing.auctions import Terms
from verified_clinch.auditing.bid_batches import Sorter, audit_rows
from verified_clinch.auditing.bid_rows import AMOUNTS, BidReader
from verified_clinch.auditing.tally import Tally
from verified_clinch.auditing.verdicts import Auditor
from verified_clinch.claims import TOTAL_BUDGET, Claims, asked
from verified_clinch.files.budgets import Budgets
from verified_clinch.files.columns import BIDS, Columns, Layout, Naming, naming
from verified_clinch.files.networks import NetworkLike
from verified_clinch.files.offers import ReserveLike, SupplyFlags
from verified_clinch.files.tables import Source, Style, table_in
from verified_clinch.jobs.audit_log import LogAudit, accounts_of, concluded
from verified_clinch.mechanisms.loading import MechanismLike


def audit_bids(
    bids: Source,
    *,
    columns: Columns = None,
    claims: Claims = None,
    tolerance: MoneyLike = 0,
    follows: MechanismLike | None = None,
    any_ties: bool = False,
    by: str = "bids",
    tick: MoneyLike | None = None,
    reserve: ReserveLike | None = None,
    grain: MoneyLike | None = None,
    total_budgets: Budgets | None = None,
    limit: MoneyLike | None = None,
    units: MoneyLike | None = None,
    slots: Sequence[MoneyLike] | None = None,
    stock: Source | None = None,
    wants: Source | None = None,
    network: NetworkLike | None = None,
    source: object = None,
    capacity: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    jobs: int = 1,
    progress: Callable[[int, int | None], None] | None = None,
) -> LogAudit:
    """Audit a file or a DataFrame of bids, of one auction or many, on the terms of `audit_log`.

    Each auction's supply is given as for `load_market`, and is one unit by default. `limit` is
    that of a bidder whose row has none. `progress` gets the auctions done, and their number.
    """
    known = [TOTAL_BUDGET] * (total_budgets is not None)
    wanted = asked(claims, follows, any_ties, in_process=jobs == 1, also_known=known)
    auditor, sorter = Auditor(wanted, tolerance, by, tick), Sorter()
    flags = SupplyFlags(units, slots, stock, wants, network, source, capacity, reserve, grain)
    with naming(columns) as names:
        style = Style(encoding, decimal, sheet, names)
        offer, accounts = flags.read(style), accounts_of(total_budgets, style, auditor)
        with table_in(bids, _layout(names), AMOUNTS, style) as table:
            names.require_all_used()  # before the long read
            if by == "values" and "value" not in table.roles:
                raise InputError("--by values needs a column of values: --columns value=...")
            if "supply" in table.roles and not offer.is_pool:
                raise InputError("a column 'supply' goes only with a pool; see --columns supply=")
            sorter.take(table)
            if not sorter.auctions:
                raise InputError("the table has a header but no bids")
    reserved = "reserve" in table.roles or offer.reserve is not None
    auditor.default = [*_borne_by(table.roles, auditor.tick), *["reserve_price"] * reserved]
    limit = None if limit is None else quantity(limit, "--limit", offer.grain)
    reader = BidReader(table.roles, table.numbers, offer, limit, by == "values")
    tally, audit = Tally("auction"), partial(audit_rows, Terms(auditor, bool(accounts)), reader)

    def show(done: int) -> None:
        if progress:
            progress(done, sorter.auctions)

    result = concluded(tally.batches(audit, sorter, jobs), tally, auditor, accounts, show)
    notes = [*result.notes, *_notes(tally, table.roles)]
    return replace(result, notes=notes, _what=plural(sorter.rows, "bid"))


def _layout(names: Naming) -> Layout:
    """With `--columns id=`, each row is a bidder of its own."""
    anonymous = "" in names.headings.get("id", ())
    return replace(BIDS, required={"bid": BIDS.required["bid"]}) if anonymous else BIDS


def _borne_by(roles: Collection[str], tick: object) -> list[str]:
    """The claims that these columns have something to say about."""
    if "budget" in roles:
        return always(None, tick)
    efficient = ["all_goods_sold", "pareto_optimality"] * ("value" in roles)
    return ["feasibility", "individual_rationality", *efficient]


def _notes(tally: Tally, roles: Collection[str]) -> list[str]:
    notes = []
    if "auction" not in roles:
        notes.append("There is no column `auction`, so the table is one auction.")
    if "units" not in roles:
        notes.append("The table does not say who won, so the highest bids are taken to win.")
    if lower := tally.set_aside:
        verb = "was" if lower == 1 else "were"
        notes.append(
            f"Of a bidder's rows the highest counts: {plural(lower, 'row')} {verb} set aside."
        )
    return notes
