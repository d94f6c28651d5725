"""Sorting that compares only as far as its result is read.

A place is filled by finding its item at the sample point, and recording that this item precedes
each one that is left. So the order of the losers adds no paths unless somebody looks at it.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from proofs_checks.harness.posing import is_amount, is_number, value_of
from proofs_checks.harness.stage import StandIn
from proofs_checks.symbolic.symbols import sample_of

LAZY_FROM = 4  # items; fewer have too few orders to be worth it


def are_plain_keys(keys: Sequence[Any]) -> bool:
    """Whether the keys hold amounts, and comparing them runs no code and cannot fail."""
    rows = [key if type(key) is tuple else (key,) for key in keys]
    if len({(type(key) is tuple, len(row)) for key, row in zip(keys, rows, strict=True)}) != 1:
        return False
    return any(is_amount(part) for row in rows for part in row) and all(
        all(type(part) is str for part in column) or all(map(_is_ordered_number, column))
        for column in zip(*rows, strict=True)
    )


def _is_ordered_number(thing: Any) -> bool:
    return is_amount(thing) or (is_number(thing) and not math.isnan(thing))


def _sample(key: Any) -> Any:
    if type(key) is tuple:
        return tuple(map(_sample, key))
    return key if type(key) is str else sample_of(value_of(key))


def _is_below(low: Any, high: Any, or_equal: bool) -> bool:
    if type(low) is tuple and not any(map(is_amount, (*low[1:], *high[1:]))):
        # A tie that constants break needs no path of its own.
        return _is_below(
            low[0],
            high[0],
            _sample(low[1:]) < _sample(high[1:]) or (or_equal and low[1:] == high[1:]),
        )
    return bool(low <= high if or_equal else low < high)


class Ranking:
    """The positions of the keys, in the order of a stable sort."""

    def __init__(self, keys: Sequence[Any], reverse: bool = False) -> None:
        self._keys, self._reverse = keys, reverse
        self._order = sorted(range(len(keys)), key=self._sample_key, reverse=reverse)
        self._open = range(len(keys))  # the places whose items are not yet vouched for

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, place: int) -> int:
        while place in self._open:
            first, last = self._open[0], self._open[-1]
            if place - first <= last - place:
                pairs, self._open = [(first, k) for k in self._open[1:]], self._open[1:]
            else:
                pairs, self._open = [(k, last) for k in self._open[:-1]], self._open[:-1]
            for earlier, later in pairs:
                self._record(self._order[earlier], self._order[later])
        return self._order[place]

    def _sample_key(self, position: int) -> Any:
        return _sample(self._keys[position])

    def _record(self, earlier: int, later: int) -> None:
        low, high = (later, earlier) if self._reverse else (earlier, later)
        in_order = _is_below(self._keys[low], self._keys[high], or_equal=earlier < later)
        assert in_order, "the sample point lies on its own path"


def _on_the_whole_list(apply: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *others: apply(self._whole(), *map(as_list, others))


class LazyList(StandIn):
    """The items at some `places` of a ranking. Whatever needs a real list makes it one."""

    __slots__ = ("_items", "_list", "_places", "_ranking")

    def __init__(self, items: Sequence[Any], ranking: Ranking, places: range | None = None) -> None:
        self._items, self._ranking = items, ranking
        self._places = range(len(items)) if places is None else places
        self._list: list[Any] | None = None

    def _poses_as(self) -> type:
        return list

    def _whole(self) -> list[Any]:
        if self._list is None:
            self._list = [self._items[self._ranking[place]] for place in self._places]
        return self._list

    def __len__(self) -> int:
        return len(self._places if self._list is None else self._list)

    def __getitem__(self, index: Any) -> Any:
        if self._list is not None:
            return self._list[index]
        if type(index) is slice:
            return LazyList(self._items, self._ranking, self._places[index])
        return self._items[self._ranking[self._places[index]]]

    def __iter__(self) -> Iterator[Any]:
        k = 0
        while k < len(self):
            yield self[k]
            k += 1

    def pop(self, index: int = -1) -> Any:
        if self._list is not None or index not in (0, -1):
            return self._whole().pop(index)
        item = self[index]
        self._places = self._places[:-1] if index else self._places[1:]
        return item

    def __iadd__(self, *others: Any, **_: Any) -> Any:
        self._whole().extend(*others)
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._whole(), name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return list, (self._whole(),)

    __setitem__ = _on_the_whole_list(operator.setitem)
    __delitem__ = _on_the_whole_list(operator.delitem)
    __add__ = _on_the_whole_list(operator.add)
    __mul__ = _on_the_whole_list(operator.mul)
    __eq__ = _on_the_whole_list(operator.eq)
    __lt__ = _on_the_whole_list(operator.lt)
    __le__ = _on_the_whole_list(operator.le)
    __gt__ = _on_the_whole_list(operator.gt)
    __ge__ = _on_the_whole_list(operator.ge)
    __radd__ = _on_the_whole_list(lambda mine, theirs: theirs + mine)
    __repr__ = _on_the_whole_list(repr)


def as_list(thing: Any) -> Any:
    return thing._whole() if type(thing) is LazyList else thing
