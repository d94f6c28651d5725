"""From a command's arguments to a market."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from proofs_checks.model.errors import InputError

if TYPE_CHECKING:
    from proofs_checks.model.market import Market
    from verified_clinch.files.columns import Naming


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
        return [self.stock, self.wants]

    @property
    def gives_supply(self) -> bool:
        return any((self.units, self.slots, self.stock, self.wants))

    def market(
        self, path: str | None, example: str | None = None, names: "Naming | None" = None
    ) -> "Market":
        """`names` stands for `columns` where the command has more tables to read."""
        from proofs_checks.model.money import count
        from verified_clinch.files import examples
        from verified_clinch.files.markets import load_market

        if (path is None) == (example is None):
            raise InputError("give one market: a file, or --example NAME")
        if path is None:
            if self.gives_supply:
                raise InputError("an example has its own supply; leave out the supply's flags")
            return examples.example(str(example))
        slots = None if self.slots is None else self.slots.split(",")
        return load_market(
            path,
            units=None if self.units is None else count(self.units, "--units"),
            slots=None if slots is None else [count(clicks, "--slots") for clicks in slots],
            stock=self.stock,
            wants=self.wants,
            encoding=self.encoding,
            decimal=self.decimal,
            sheet=self.sheet,
            columns=names or self.columns,
        )
