"""Sets and dictionaries that take amounts. Keys are not hashed but compared, which is recorded."""

import collections
from collections.abc import Callable, Iterable, Iterator, MutableMapping, MutableSet
from operator import itemgetter
from typing import Any, Self

from proofs_checks.harness.posing import is_amount
from proofs_checks.harness.stage import StandIn, on_stage


def _place(keys: list[Any], key: object) -> int | None:
    return next((k for k, held in enumerate(keys) if held is key or held == key), None)


def _has_own_order(member: object) -> bool:
    """Whether its hash, and so its place in a set, is the same whatever the amounts are."""
    if type(member) is tuple:
        return all(map(_has_own_order, member))
    hashed_by_identity = type(member).__hash__ is object.__hash__
    return not is_amount(member) and (hashed_by_identity or type(member).__module__ == "builtins")


class Set(StandIn, MutableSet[Any]):
    def __init__(self, members: Iterable[Any] = (), real: type = set) -> None:
        self._members: list[Any] = []
        self._real = real
        self.update(members)

    def _poses_as(self) -> type:
        return self._real

    def __contains__(self, member: object) -> bool:
        return _place(self._members, member) is not None

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        """A set's order follows the hashes, so with amounts in it every order is possible."""
        stage = on_stage()
        if stage.symbolic:
            stage.unordered.append(unordered := not all(map(_has_own_order, self._members)))
        else:  # plain numbers do not show which are amounts, so the run on symbols has told us
            unordered = bool(stage.unordered) and stage.unordered.pop(0)
        if not unordered:
            return iter(set(self._members))
        keyed = [(stage.tie(), member) for member in self._members]
        return map(itemgetter(1), sorted(keyed, key=itemgetter(0)))

    def __repr__(self) -> str:
        return f"{{{repr(self._members)[1:-1]}}}"

    def add(self, member: Any) -> None:
        if member not in self:
            self._members.append(member)

    def discard(self, member: Any) -> None:
        if (k := _place(self._members, member)) is not None:
            del self._members[k]

    def update(self, *others: Iterable[Any]) -> None:
        for other in others:
            for member in in_any_order(other):
                self.add(member)

    def copy(self) -> Self:
        return type(self)(self, self._real)

    def union(self, *others: Iterable[Any]) -> "Set":
        (result := self.copy()).update(*others)
        return result

    def intersection(self, other: Iterable[Any]) -> "Set":
        return Set(filter(Set(other).__contains__, self._members), self._real)

    def difference(self, other: Iterable[Any]) -> "Set":
        other = Set(other)
        return Set([member for member in self._members if member not in other], self._real)

    def issubset(self, other: Iterable[Any]) -> bool:
        return not self.difference(other)

    def issuperset(self, other: Iterable[Any]) -> bool:
        return Set(other).issubset(self)

    __or__ = __ror__ = union
    __and__, __sub__, __le__ = intersection, difference, issubset


def in_any_order(things: Any) -> Any:
    """For a reader to whom the order makes no difference."""
    return list(things._members) if type(things) is Set else things


class Table(StandIn, MutableMapping[Any, Any]):
    def __init__(self, real: type = dict, default_factory: Callable[[], Any] | None = None) -> None:
        self._keys: list[Any] = []
        self._values: list[Any] = []
        self._real, self.default_factory = real, default_factory

    def _poses_as(self) -> type:
        return self._real

    def __getitem__(self, key: Any) -> Any:
        if (k := _place(self._keys, key)) is not None:
            return self._values[k]
        if self._real is collections.Counter:
            return 0
        if self.default_factory is None:
            raise KeyError(key)
        self[key] = value = on_stage().substitute(self.default_factory)()
        return value

    def __setitem__(self, key: Any, value: Any) -> None:
        if (k := _place(self._keys, key)) is None:
            self._keys.append(key)
            self._values.append(value)
        else:
            self._values[k] = value

    def __delitem__(self, key: Any) -> None:
        if (k := _place(self._keys, key)) is None:
            raise KeyError(key)
        del self._keys[k], self._values[k]

    def __contains__(self, key: object) -> bool:
        return _place(self._keys, key) is not None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._keys)

    def __reversed__(self) -> Iterator[Any]:
        return iter(self._keys[::-1])

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(list(self.items()))

    def __or__(self, other: Any) -> "Table":
        (result := self.copy()).update(other)
        return result

    # The inherited ones would make a missing key's default.

    def get(self, key: Any, default: Any = None) -> Any:
        return default if key not in self else self[key]  # noqa: SIM401

    def setdefault(self, key: Any, default: Any = None) -> Any:
        if key not in self:
            self[key] = default
        return self[key]

    def pop(self, key: Any, *default: Any) -> Any:
        if default and key not in self:
            return default[0]
        value = self.get(key)
        del self[key]
        return value

    def popitem(self) -> tuple[Any, Any]:
        if not self._keys:
            raise KeyError("popitem(): dictionary is empty")
        return self._keys.pop(), self._values.pop()

    def copy(self) -> "Table":
        twin = Table(self._real, self.default_factory)
        twin._keys, twin._values = list(self._keys), list(self._values)
        return twin


class Counts(Table):
    def __init__(self) -> None:
        super().__init__(collections.Counter)

    def update(self, things: Any = ()) -> None:  # type: ignore[override]
        for key, times in things.items() if hasattr(things, "items") else ((t, 1) for t in things):
            self[key] += times

    def most_common(self, most: int | None = None) -> list[tuple[Any, Any]]:
        return sorted(self.items(), key=itemgetter(1), reverse=True)[:most]


def filled(table: Table, *sources: Any, **entries: Any) -> Table:
    table.update(*sources, **entries)
    return table


CONSTRUCTORS: dict[object, Callable[..., Any]] = {
    set: Set,
    frozenset: lambda members=(): Set(members, frozenset),
    dict: lambda *sources, **entries: filled(Table(), *sources, **entries),
    dict.fromkeys: lambda keys, value=None: filled(Table(), ((key, value) for key in keys)),
    collections.Counter: lambda *sources: filled(Counts(), *sources),
    collections.defaultdict: lambda factory=None, *sources: filled(
        Table(collections.defaultdict, factory), *sources
    ),
}
