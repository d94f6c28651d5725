"""The options that commands share."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from proofs_checks.model.errors import InputError

MarketFile = Annotated[
    str | None,
    Argument(metavar="MARKET", help="A market as JSON, or buyers as a table. - is standard input."),
]
Example = Annotated[
    str | None,
    Option(
        metavar="NAME", help="A shipped market: multi_unit, matching, ad_slots, network or table."
    ),
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, with exact money.")]
Html = Annotated[str | None, Option(metavar="FILE", help="Also write the result as one page.")]
Claims = Annotated[str | None, Option(metavar="A,B", help="The claims to report.")]

Mechanism = Annotated[
    str,
    Option(
        metavar="NAME",
        help="Built in (see `clinch examples`), path.py:function or module:function.",
    ),
]
Program = Annotated[
    str | None,
    Option(metavar="COMMAND", help="A program that reads a market and prints an outcome."),
]
Timeout = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop then, and report the rest as undecided.")
]

Buyers = Annotated[int | None, Option(metavar="N", help="The number of buyers.")]
Rank = Annotated[str | None, Option(metavar="R", help="Every polymatroid with f(N) <= R.")]
Pool = Annotated[str | None, Option(metavar="M", help="One pool of M units.")]
SupplyOf = Annotated[str | None, Option(metavar="FILE", help="The supply of this JSON market.")]
NoBudgets = Annotated[bool, Option("--no-budgets", help="Buyers have no budgets.")]
Jobs = Annotated[
    int | None, Option(metavar="N", help="Worker processes; by default one for each core, up to 8.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Work on this Dask cluster.")]
Campaign = Annotated[
    str | None, Option(metavar="FOLDER", help="Keep finished pieces here, and resume from them.")
]
Save = Annotated[
    str | None, Option(metavar="FILE", help="Write the counterexample as a market file.")
]
MapBudgets = Annotated[
    str | None, Option(metavar="4,6", help="The two budgets for the map on the page.")
]


@dataclass
class AmountOptions:
    """The amounts that a proof, a search or a deviation ranges over."""

    min_value: Annotated[
        str | None, Option(metavar="X", help="Values and lies are at least this.")
    ] = None
    max_value: Annotated[
        str | None, Option(metavar="X", help="Values and lies are at most this.")
    ] = None
    step: Annotated[
        str | None, Option(metavar="X", help="Amounts are multiples of this; ints, if it is whole.")
    ] = None
    budgets: Annotated[str | None, Option(metavar="4,8,20", help="These budgets, not all.")] = None
    tick: Annotated[
        str | None, Option(metavar="X", help="The auction runs on this grid of prices.")
    ] = None

    def arguments(self, no_budgets: bool = False) -> dict[str, object]:
        if no_budgets and self.budgets is not None:
            raise InputError("give either --budgets or --no-budgets")
        return vars(self) | {"budgets": not no_budgets if self.budgets is None else self.budgets}
