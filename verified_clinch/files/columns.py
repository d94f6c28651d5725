"""The columns of each kind of table, and recognising them in a header row."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from proofs_checks.model.errors import InputError, quoted

_BUYER = (
    "id buyerid bidderid advertiserid buyer bidder advertiser agent participant "
    "name buyername biddername"
)
_GOOD = "good goods item product keyword goodid itemid"
_UNITS = "units unit quantity qty"
_PAYMENT = "payment payments paid pays pay totalpayment amountpaid charge charged cost"


def _key(heading: str) -> str:
    """A heading without case, spacing, punctuation or a unit such as `(EUR)`."""
    text = unicodedata.normalize("NFKC", heading[:200]).casefold()
    return re.sub(r"\(.*?\)|\[.*?\]|[ _](?:in[ _])?(?:eur|usd|gbp)$|[\W_]", "", text)


@dataclass(frozen=True)
class Layout:
    """For each column, the headings that mean it, the best first."""

    required: Mapping[str, str]
    optional: Mapping[str, str] = field(default_factory=dict)

    def match(self, row: Sequence[str]) -> dict[str, int]:
        keys = [_key(cell) for cell in row]
        found: dict[str, int] = {}
        for column, headings in {**self.required, **self.optional}.items():
            places = [keys.index(heading) for heading in headings.split() if heading in keys]
            if free := [place for place in places if place not in found.values()]:
                found[column] = free[0]
        if (
            any(key in _PAYMENT.split() for key in keys)
            and "limit" in found
            and keys[found["limit"]] in _UNITS.split()
        ):
            del found["limit"]  # beside a payment, a quantity is what she got, not what she wants
        return found

    def missing(self, row: Sequence[str]) -> list[str]:
        found = self.match(row)
        return [column for column in self.required if column not in found]

    def vet(self, row: Sequence[str], source: object) -> None:
        """Refuse a column that is doubled, or whose being overlooked would change the market."""
        found = self.match(row)
        for place, heading in enumerate(row):
            if place in found.values() or not (key := _key(heading)):
                continue
            for column, at in found.items():
                rivals = {**self.required, **self.optional}[column].split()
                # A name beside an id is a label. Two columns for one amount are a doubt.
                doubt = key in rivals and column != _key(row[at]) and "name" not in rivals
                if key == _key(row[at]) or doubt:
                    raise InputError(
                        f"duplicate column: both {quoted(row[at])} and {quoted(heading)} "
                        f"could be the {column}"
                    )
            for column in self.optional:
                close = difflib.SequenceMatcher(None, key, column).ratio() >= 0.72
                partly = column == "budget" and "budg" in key and column not in found
                if (close and abs(len(key) - len(column)) <= 2) or partly:
                    raise InputError(
                        f"the column {quoted(heading)} looks like a misspelt {column!r}; "
                        "correct it, or give it a name that is clearly different"
                    )
            warnings.warn(f"{source}: the column {quoted(heading)} is not used", stacklevel=1)


BUYERS = Layout(
    {"id": _BUYER, "value": "value values valuation valueperunit unitvalue bid bids maxbid"},
    {
        "budget": "budget budgets totalbudget maxbudget maxspend spendinglimit budgetlimit",
        "limit": "limit limits maxunits maxquantity unitlimit quantity qty",
        "bid": "bid bids",
    },
)
STOCK = Layout({"good": f"{_GOOD} id name", "units": f"{_UNITS} stock supply count"})
WANTS = Layout({"buyer": _BUYER, "good": f"{_GOOD} wants"})
OUTCOME = Layout(
    {"id": _BUYER, "units": f"{_UNITS} allocation allocated won clicks", "payment": _PAYMENT}
)
