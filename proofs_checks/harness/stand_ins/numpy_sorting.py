"""NumPy's sorts. Its default one is not stable, and what it does with ties varies by processor."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from proofs_checks.harness.ordering import LazyList, Ranking, are_plain_keys
from proofs_checks.harness.posing import is_amount, is_number, value_of
from proofs_checks.harness.stage import give_up, on_stage
from proofs_checks.harness.stand_ins.arrays import (
    Deferred,
    adopted,
    array_of,
    is_numeric,
    objects,
)
from proofs_checks.symbolic.symbols import constant, record_order, sample_of, settled

# Up to here ties go as NumPy sends them. Beyond, the patterns of ties are too many to ask it about.
ASKED_UP_TO = 4
_STABLE = ("stable", "mergesort")


class _AnyTies(Ranking):
    """Equal keys come in any order, so what is proved holds for whichever NumPy takes."""

    def __init__(self, keys: list[Any]) -> None:
        stage = on_stage()
        self._values = [settled(constant(0, stage.recorder) + value_of(key)) for key in keys]
        self._ties: list[Any] = [stage.tie() for _ in keys]
        super().__init__(keys)

    def _sample_key(self, position: int) -> Any:
        return sample_of(self._values[position]), sample_of(self._ties[position])

    def _record(self, earlier: int, later: int) -> None:
        lead = self._ties[later] - self._ties[earlier]
        record_order(self._values[later], self._values[earlier], lead)


def _stable_order(keys: list[Any]) -> list[int]:
    if not are_plain_keys(keys):
        return sorted(range(len(keys)), key=keys.__getitem__)
    return list(LazyList(range(len(keys)), Ranking(keys)))


def _ranks(keys: list[Any], dtype: Any) -> Any:
    """What only compares does the same on these as on the keys. Equal keys share a rank."""
    ranks = np.zeros(len(keys), dtype=dtype)
    for earlier, later in pairwise(_stable_order(keys)):
        ranks[later] = ranks[earlier] + bool(keys[earlier] < keys[later])
    return ranks


def _order(row: Any, dtype: Any, kind: Any) -> Any:
    if kind in _STABLE:
        return np.array(_stable_order(list(row)))
    return np.argsort(_ranks(list(row), dtype), kind=kind)


def _row_if_long(array: Any, axis: int | None) -> list[Any] | None:
    keys = list(objects(array).flat)
    long = array.ndim == 1 and axis in (0, -1, None) and len(keys) > ASKED_UP_TO
    lazy = long and on_stage().lazy and all(map(is_number, keys)) and are_plain_keys(keys)
    return keys if lazy else None


def _require_ordered(array: Any) -> None:
    if any(type(x) is np.float64 and np.isnan(x) for x in objects(array).flat):
        give_up("amounts are ordered together with NaN")


def argsort(a: Any, axis: int | None = -1, kind: str | None = None, *, stable: bool = False) -> Any:
    array, kind = array_of(a), "stable" if stable else kind
    _require_ordered(array)
    keys = _row_if_long(array, axis)
    if keys and all(is_amount(key) or math.isfinite(key) for key in keys):
        ranking = Ranking(keys) if kind in _STABLE else _AnyTies(keys)
        return Deferred(LazyList(list(np.arange(len(keys))), ranking))
    if not is_numeric(array):
        return np.argsort(array, axis, kind)  # type: ignore[arg-type]
    entries = objects(array).ravel() if axis is None else objects(array)
    return np.apply_along_axis(_order, axis or 0, entries, array.dtype, kind)


def sort(a: Any, axis: int | None = -1, kind: str | None = None, *, stable: bool = False) -> Any:
    _require_ordered(array := array_of(a))
    if keys := _row_if_long(array, axis):
        return Deferred(LazyList(keys, Ranking(keys)))
    return adopted(np.sort(objects(array), axis, "stable"))


def _by_rows(arrange: Callable[[Any, Any], Any], array: Any, axis: int) -> Any:
    """`arrange` gets each row with its ranks."""
    _require_ordered(array)
    return np.apply_along_axis(
        lambda row: arrange(row, _ranks(list(row), array.dtype)), axis, objects(array)
    )


def argpartition(a: Any, kth: Any, axis: int = -1) -> Any:
    return _by_rows(lambda _, ranks: np.argpartition(ranks, kth), array_of(a), axis)


def partition(a: Any, kth: Any, axis: int = -1) -> Any:
    def arrange(row: Any, ranks: Any) -> Any:
        return row[[list(ranks).index(rank) for rank in np.partition(ranks, kth)]]

    return adopted(_by_rows(arrange, array_of(a), axis))


def extreme(real: Callable[..., Any], a: Any, axis: int | None = None) -> Any:
    _require_ordered(array := array_of(a))
    if axis is None and are_plain_keys(keys := list(objects(array).flat)):
        return np.intp(Ranking(keys, reverse=real is np.argmax)[0])
    return real(objects(array), axis)


def unique(ar: Any) -> Any:
    ordered = list(sort(array_of(ar).ravel()))
    return array_of(
        ordered[:1] + [later for earlier, later in pairwise(ordered) if earlier < later]
    )
