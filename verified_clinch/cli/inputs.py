"""From a command's arguments to a market."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from proofs_checks.model.errors import InputError

if TYPE_CHECKING:
    from proofs_checks.model.market import Market
    from verified_clinch.files.columns import Naming


@dataclass
class RuleOptions:
    """A rule to hold outcomes against."""

    follows: Annotated[
        str | None,
        Option(metavar="RULE", help="Claim that the outcome is this mechanism's, as second_price."),
    ] = None
    any_ties: Annotated[
        bool, Option("--any-ties", help="The rule's outcome under any listing of buyers will do.")
    ] = False

    def files(self, claims: str | None) -> list[str]:
        """Those of the user's rule and claims."""
        named = [self.follows or "", *(claims or "").split(",")]
        return [name.strip().rpartition(":")[0] for name in named]


@dataclass
class MarketOptions:
    """What a market's file leaves open."""

    units: Annotated[str | None, Option(metavar="N", help="For a table: one pool of N units.")] = (
        None
    )
    slots: Annotated[
        str | None, Option(metavar="200,100", help="For a table: the clicks of one page's slots.")
    ] = None
    stock: Annotated[
        str | None, Option(metavar="FILE", help="For a table: a table of good, units.")
    ] = None
    wants: Annotated[
        str | None, Option(metavar="FILE", help="For a table: a table of buyer, good.")
    ] = None
    network: Annotated[
        str | None,
        Option(metavar="FILE", help="For a table: GraphML, GML, DIMACS or from, to, capacity."),
    ] = None
    source: Annotated[str | None, Option(metavar="NODE", help="The network's source.")] = None
    capacity: Annotated[
        str | None, Option(metavar="NAME", help="The attribute that has a link's capacity.")
    ] = None
    reserve: Annotated[
        str | None, Option(metavar="X", help="What the seller values a unit at.")
    ] = None
    grain: Annotated[
        str | None, Option(metavar="0.1", help="Quantities are multiples of this.")
    ] = None
    encoding: Annotated[
        str | None,
        Option(metavar="NAME", help="The code page of files that are not Unicode, as in cp1252."),
    ] = None
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="The decimal mark in tables.")
    ] = None
    sheet: Annotated[
        str | None,
        Option(metavar="NAME", help="The sheet to read, where several of a workbook fit."),
    ] = None
    columns: Annotated[
        str | None,
        Option(metavar="ROLE=HEADER,...", help="Name the columns of tables, or number them."),
    ] = None

    @property
    def files(self) -> list[str | None]:
        return [self.stock, self.wants, self.network]

    @property
    def gives_supply(self) -> bool:
        return any((self.units, self.slots, self.stock, self.wants, self.network, self.source))

    @property
    def style(self) -> dict[str, Any]:
        """The arguments that say how to read any table."""
        return {name: getattr(self, name) for name in ("encoding", "decimal", "sheet", "columns")}

    @property
    def arguments(self) -> dict[str, Any]:
        """All of them, as `load_market` and `audit_bids` take them."""
        return vars(self) | {"slots": None if self.slots is None else self.slots.split(",")}

    def market(
        self, path: str | None, example: str | None = None, names: "Naming | None" = None
    ) -> "Market":
        """`names` stands for `columns` where the command has more tables to read."""
        from proofs_checks.model.market import with_terms
        from verified_clinch.files import examples
        from verified_clinch.files.markets import load_market

        if (path is None) == (example is None):
            raise InputError("give one market: a file, or --example NAME")
        if path is None:
            if self.gives_supply:
                raise InputError("an example has its own supply; leave out the supply's flags")
            return with_terms(examples.example(str(example)), self.reserve, self.grain)
        return load_market(path, **dict[str, Any](self.arguments, columns=names or self.columns))
