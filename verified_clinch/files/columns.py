"""The columns of each kind of table, and recognising them in a header row."""

import difflib
import re
import shlex
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.market import ONE_VALUE

Places: TypeAlias = dict[str, list[int]]  # the columns of each role, of which there is mostly one


_NAMES = ("auction", "id")
_CRUCIAL = ("auction", "bid", "budget", "limit", "reserve")  # to overlook one changes the market
_BUYER = (
    "id buyerid bidderid advertiserid buyer bidder advertiser agent participant "
    "name buyername biddername"
)
_GOOD = "good goods item product keyword goodid itemid"
_UNITS = "units unit quantity qty"
_PAYMENT = "payment payments paid pays pay totalpayment amountpaid charge charged cost"
_VALUE = "value values valuation valueperunit unitvalue"
_BUDGET = "budget budgets totalbudget maxbudget maxspend spendinglimit budgetlimit"
_LIMIT = "limit limits maxunits maxquantity unitlimit"
_RESERVE = "reserve reserveprice floor floorprice bidfloor"
_FURTHER_VALUE = re.compile(
    r"(marginal|unit)?(values?|valuation|val|v|bid)(of|for)?(unit)?\d\d?"
    r"|(second|third|\d\d?(nd|rd|th)|unit\d\d?)(unit)?(value|valuation)"
)


def _plain(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading[:200]).casefold().strip()


def key_of(heading: str) -> str:
    """A heading without case, spacing, punctuation or a unit such as `(EUR)`."""
    return re.sub(r"\(.*?\)|\[.*?\]|[ _](?:in[ _])?(?:eur|usd|gbp)$|[\W_]", "", _plain(heading))


def is_further_value(heading: str) -> bool:
    """Whether a heading such as `value2` belongs to a list of values."""
    return bool(_FURTHER_VALUE.fullmatch(re.sub(r"\(\D*\)|[\W_]", "", _plain(heading))))


class Found(NamedTuple):
    heading: str
    places: list[int]


def _parts(role: str, heading: str) -> list[str]:
    """It may take several columns to tell auctions or bidders apart, as in `session+round`."""
    return [part.strip() for part in heading.split("+")] if role in _NAMES else [heading]


def _place(heading: str, row: Sequence[str]) -> int | None:
    """Where a heading stands, if just once. The closest spelling wins."""
    for spelling in str, _plain, key_of:
        cells = [spelling(cell) for cell in row]
        if spelling(heading) and (times := cells.count(spelling(heading))):
            return cells.index(spelling(heading)) if times == 1 else None
    return None


class Naming:
    """What `--columns` says. It serves all the tables of a command, and knows what they lacked.

    A role may be given several headings, for several tables. An empty one means no column.
    """

    def __init__(self, columns: str | Mapping[str, str | int] | None = None) -> None:
        if isinstance(columns, str):
            entries = re.split(r",(?=\s*\w+\s*=)", columns)
            if bad := [entry for entry in entries if "=" not in entry]:
                raise InputError(f"--columns takes role=header,...; {quoted(bad[0])} has no '='")
            pairs = [entry.partition("=")[::2] for entry in entries]
        else:
            pairs = [(role, str(heading)) for role, heading in (columns or {}).items()]
        self.headings: dict[str, list[str]] = {}
        for role, heading in pairs:
            if (role := str(role).strip().lower()) not in _ROLES:
                with located("--columns"):
                    raise unknown("role", role, _ROLES)
            if heading.strip() == "0":
                raise InputError("--columns: columns are numbered from 1")
            self.headings.setdefault(role, []).append(heading.strip())
        self._used: set[tuple[str, str]] = set()
        self._seen: dict[str, str] = {}

    def numbered(self, role: str) -> Found | None:
        """The places that a role was given by number."""
        for heading in self.headings.get(role, ()):
            if all(re.fullmatch(r"[1-9][0-9]{0,8}", part) for part in _parts(role, heading)):
                return Found(heading, [int(part) - 1 for part in _parts(role, heading)])
        return None

    def find(self, role: str, row: Sequence[str]) -> Found | None:
        """The heading that names this role here."""
        for heading in self.headings.get(role, ()):
            for parts in [heading], _parts(role, heading):
                places = [place for part in parts if (place := _place(part, row)) is not None]
                if len(places) == len(parts):
                    return Found(heading, places)
        return None

    def is_used(self, role: str) -> bool:
        return any(role == used for used, _ in self._used)

    def record(self, places: Places, row: Sequence[str], roles: Collection[str]) -> None:
        for role in self.headings.keys() & roles:
            self._seen.setdefault(role, listed(row))
            for found in self.find(role, row), self.numbered(role):
                if found and found.places == places.get(role):
                    self._used.add((role, found.heading))

    def require_all_used(self) -> None:
        for role, headings in self.headings.items():
            for heading in headings:
                if heading and (role, heading) not in self._used:
                    cause = (
                        f"there is no column {quoted(heading)}, or more than one, "
                        f"among {self._seen[role]}"
                        if role in self._seen
                        else f"no table that is read here has the role {role!r}"
                    )
                    raise InputError(f"--columns {role}={heading}: {cause}")


Columns: TypeAlias = str | Mapping[str, str | int] | Naming | None


@contextmanager
def naming(columns: Columns) -> Iterator[Naming]:
    """By the end of the outermost block, some table must have had each column that was named."""
    if isinstance(columns, Naming):
        yield columns
    else:
        yield (names := Naming(columns))
        names.require_all_used()


def all_places(found: Places) -> set[int]:
    return {place for places in found.values() for place in places}


def listed(row: Sequence[str], most: int = 60) -> str:
    headings = [quoted(str(cell)) for cell in row if cell]
    return ", ".join(headings[:most]) + ", ..." * (len(headings) > most)


@dataclass(frozen=True)
class Layout:
    """For each role, the headings that mean it, the best first."""

    required: Mapping[str, str]
    optional: Mapping[str, str] = field(default_factory=dict)
    one_of: tuple[str, ...] = ()  # optional roles, of which a table needs one
    full_rows: bool = False  # a short line may have been cut off, so it is refused
    secondary: bool = False  # numbers in --columns are likelier to be meant for another table

    @property
    def roles(self) -> dict[str, list[str]]:
        return {role: names.split() for role, names in {**self.required, **self.optional}.items()}

    def match(self, row: Sequence[str], names: Naming) -> Places:
        keys, found = [key_of(cell) for cell in row], Places()
        for role, usual in self.roles.items():
            # A number that was meant for another table gives way to this one's own heading.
            elsewhere = (self.secondary or names.is_used(role)) and not set(usual).isdisjoint(keys)
            named = names.find(role, row) or (None if elsewhere else names.numbered(role))
            if named and max(named.places) < len(row):
                found[role] = named.places
        for role, usual in self.roles.items():
            places = [keys.index(heading) for heading in usual if heading in keys]
            free = [place for place in places if place not in all_places(found)]
            if role == "bid" and names.find("price", row):
                free = free or places  # each may pay her bid
            if free and role not in found and "" not in names.headings.get(role, ()):
                found[role] = free[:1]
        if (
            ("payment" in names.headings or any(key in _PAYMENT.split() for key in keys))
            and "units" not in found
            and "limit" in found.keys() - names.headings.keys()
            and keys[found["limit"][0]] in _UNITS.split()
        ):
            del found["limit"]  # beside a payment, a quantity is what she got, not what she wants
        either = [role for role in self.one_of if role in found]
        either.sort(key=lambda role: role not in names.headings)
        for role in either[1:]:
            del found[role]
        return found

    def missing(self, found: Collection[str]) -> list[str]:
        lacks_one = self.one_of and not any(role in found for role in self.one_of)
        return [r for r in self.required if r not in found] + [*self.one_of[: bool(lacks_one)]]

    def refuse_further_values(self, row: Sequence[str], names: Naming) -> None:
        if "value" in self.required and "value" not in names.headings:
            for heading in row:
                if is_further_value(heading):
                    raise InputError(
                        f"the column {quoted(heading)} looks like one of several values, but "
                        f"{ONE_VALUE}; keep one column, or name it with --columns value=..."
                    )

    def unused(self, row: Sequence[str], found: Places, names: Naming) -> list[str]:
        """The other headings. One that is doubled, or must not be overlooked, is refused."""
        if {"price", "units"} <= found.keys() and "units" not in names.headings:
            heading = row[found["units"][0]]
            if key_of(heading) in ("quantity", "qty"):
                raise InputError(
                    f"{quoted(heading)} could be what a bidder got, or what she asked for; "
                    "choose with --columns units=... or --columns limit=..."
                )
        taken = all_places(found)
        others = [h for place, h in enumerate(row) if place not in taken and key_of(h)]
        for heading in others:
            key = key_of(heading)
            for role in found.keys() - names.headings.keys():
                rivals, chosen = self.roles[role], row[found[role][0]]
                # A name beside an id is a label. Two columns for one amount are a doubt.
                doubt = key in rivals and role != key_of(chosen) and "name" not in rivals
                if key == key_of(chosen) or doubt:
                    raise InputError(
                        f"duplicate column: both {quoted(chosen)} and {quoted(heading)} "
                        f"could be the {role}; choose with --columns {role}=..."
                    )
            for role in sorted((self.optional.keys() & _CRUCIAL) - names.headings.keys()):
                close = difflib.SequenceMatcher(None, key, role).ratio() >= 0.72
                close &= abs(len(key) - len(role)) <= 2 and (role not in found or role == "budget")
                partly = role == "budget" and "budg" in key and role not in found
                if (close or partly) and not any(key in usual for usual in self.roles.values()):
                    option = shlex.quote(f"{role}={heading}")
                    raise InputError(
                        f"the column {quoted(heading)} looks like a misspelt {role!r}; give "
                        f"--columns {option} if it is, or --columns {role}= if it is not"
                    )
        return others


BUYERS = Layout(
    {"id": _BUYER, "value": f"{_VALUE} bid bids maxbid"},
    {"budget": _BUDGET, "limit": f"{_LIMIT} quantity qty", "bid": "bid bids", "node": "node"},
)
STOCK = Layout(
    {"good": f"{_GOOD} id name", "units": f"{_UNITS} stock supply count"}, {"reserve": _RESERVE}
)
WANTS = Layout({"buyer": _BUYER, "good": f"{_GOOD} wants"})
OUTCOME = Layout(
    {"id": _BUYER, "units": f"{_UNITS} allocation allocated won clicks", "payment": _PAYMENT}
)
BUDGETS = Layout({"id": _BUYER, "budget": _BUDGET}, secondary=True)
BIDS = Layout(
    {"id": _BUYER, "bid": "bid bids bidamount maxbid bidprice"},
    {
        "auction": "auction auctionid auctionno auctionnumber",
        "value": _VALUE,
        "budget": _BUDGET,
        "units": "units allocation allocated unitswon won quantity qty",
        "limit": f"{_LIMIT} quantity qty",
        "payment": _PAYMENT,
        "price": "price unitprice clearingprice finalprice",
        "reserve": _RESERVE,
        "supply": "supply",
        "node": "node",
    },
    one_of=("payment", "price"),
    full_rows=True,
)
ARCS = Layout(
    {"from": "from tail source src u start", "to": "to head target dst v end"},
    {"capacity": "capacity cap"},
    one_of=("capacity",),
    secondary=True,
)

_LAYOUTS = BUYERS, STOCK, WANTS, OUTCOME, BUDGETS, BIDS, ARCS
_ROLES = sorted({role for layout in _LAYOUTS for role in layout.roles})
