"""NumPy arrays that hold amounts: arrays of objects, which pose as arrays of floats or integers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from proofs_checks.harness.ordering import LazyList
from proofs_checks.harness.posing import acts_as, converted, is_amount
from proofs_checks.harness.stage import CURRENT, StandIn, Trait, give_up, on_stage

_SCALARS: dict[type, Any] = {float: np.float64, int: np.int64}


def _as_the_function(name: str) -> Callable[..., Any]:
    return lambda *arguments, **options: on_stage().substitute(getattr(np, name))(
        *arguments, **options
    )


class Array(StandIn, np.ndarray):
    _kind: type = float

    def _poses_as(self) -> type:
        return np.ndarray

    def __array_finalize__(self, source: Any) -> None:
        self._kind = getattr(source, "_kind", float)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return on_stage().substitute(getattr(ufunc, method))(*inputs, **options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return on_stage().substitute(function)(*arguments, **options)

    @property
    def dtype(self) -> Any:
        return np.dtype(self._kind)

    def __setitem__(self, index: Any, value: Any) -> None:
        cast = objects(array_of(value, self._kind))
        objects(self)[index] = cast if cast.ndim else cast[()]

    def fill(self, value: Any) -> None:
        self[...] = value

    def astype(self, dtype: Any, *, copy: bool = True) -> Any:  # type: ignore[override]
        return self if not copy and np.dtype(dtype) == self.dtype else array_of(self, dtype)

    def sort(self, *arguments: Any, **options: Any) -> None:
        self[...] = _as_the_function("sort")(self, *arguments, **options)

    def partition(self, *arguments: Any, **options: Any) -> None:
        self[...] = _as_the_function("partition")(self, *arguments, **options)

    def __repr__(self) -> str:
        return repr(objects(self).tolist())

    __str__ = __repr__
    argsort, argmax, argmin, round, mean, dot, clip, std, var, any, all, argpartition = map(
        _as_the_function,
        "argsort argmax argmin round mean dot clip std var any all argpartition".split(),  # noqa: SIM905
    )


class Deferred(StandIn, np.lib.mixins.NDArrayOperatorsMixin):
    """The result of a sort, which is worked out only as far as it is read."""

    def __init__(self, items: LazyList) -> None:
        self._items = items
        self._array: Any = None

    def _poses_as(self) -> type:
        return np.ndarray

    def _whole(self) -> Any:
        if self._array is None:
            self._array = array_of(list(self._items)) if len(self._items) else np.arange(0)
            self._array.flags.writeable = False  # its slices would not see a change
        return self._array

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        if self._array is None and type(index) is slice:
            return Deferred(self._items[index])
        if self._array is None and acts_as(index) is int:
            return self._items[index]
        return self._whole()[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        give_up("the result of sorting many amounts is changed in place; change a copy")

    def __iter__(self) -> Any:
        return iter(self._items if self._array is None else self._array)

    def __bool__(self) -> bool:
        return bool(self._whole())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self._whole()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return on_stage().substitute(getattr(ufunc, method))(*inputs, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._whole(), name)

    def __repr__(self) -> str:
        return repr(self._whole())


def objects(thing: Any) -> Any:
    """As a true array of objects. An array that holds amounts is not copied."""
    if type(thing) is Deferred:
        return objects(thing._whole())
    if issubclass(type(thing), np.ndarray):
        plain = np.ndarray.view(thing, np.ndarray)
        return plain if plain.dtype == object else plain.astype(object)
    if is_amount(thing):
        (box := np.empty((), dtype=object))[()] = thing
        return box
    return np.array(list(thing) if type(thing) is LazyList else thing, dtype=object)


def holds_amounts(thing: Any) -> bool:
    if type(thing) in (LazyList, Deferred):
        return any(map(holds_amounts, thing))
    if issubclass(type(thing), np.ndarray):
        return np.ndarray.view(thing, np.ndarray).dtype == object and any(
            map(is_amount, thing.flat)
        )
    return any(map(holds_amounts, thing)) if isinstance(thing, list | tuple) else is_amount(thing)


def _entry(entry: Any, kind: type) -> Any:
    if is_amount(entry):
        entry = entry if acts_as(entry) is kind else converted(entry, kind)
    return entry if is_amount(entry) else _SCALARS[kind](entry)


def _posing(entries: Any, kind: type) -> Any:
    array = entries.view(Array)
    array._kind = kind
    return array


def _cast(entries: Any, kind: type) -> Any:
    array = np.empty(entries.shape, dtype=object)
    array.flat[:] = [_entry(entry, kind) for entry in entries.flat]
    return _posing(array, kind)


def viewed(view: Callable[[Any], Any], array: Any) -> Any:
    """What `view` makes of an array. Where they share entries, a write shows in both."""
    entries = objects(array) if type(array) is Array else array
    if not np.may_share_memory(result := view(entries), entries):
        return adopted(result)
    return _posing(result, array._kind) if type(array) is Array else result


def array_of(things: Any, dtype: Any = None) -> Any:
    """What `np.array` would make."""
    if not holds_amounts(things):
        return adopted(np.array(real(things), dtype=dtype))
    entries = objects(things)
    if dtype is None:
        if type(things) is not Array and type(things) is not np.ndarray:
            on_stage().traits.add(Trait.TYPED)  # the amounts' type decides the array's
        return adopted(entries.copy())
    match np.dtype(dtype).kind, np.dtype(dtype).itemsize:
        case "f", 8:
            return _cast(entries, float)
        case "i", 8:
            return _cast(entries, int)
        case (("O" | "b"), _):
            return entries.astype(dtype)
    return give_up(f"amounts in an array of {np.dtype(dtype)} cannot be followed")


def adopted(result: Any) -> Any:
    """A result of NumPy's, made able to take amounts if it is an array of floats."""
    if type(result) in (tuple, list):
        return type(result)(map(adopted, result))
    if type(result) is not np.ndarray or not (CURRENT.stage and CURRENT.stage.symbolic):
        return result
    if result.dtype == np.float64:
        return _cast(result, float)
    kinds = {acts_as(entry) for entry in result.flat} if result.dtype == object else set()
    if kinds and kinds <= {float, int} and (float in kinds or holds_amounts(result)):
        return _cast(result, float if float in kinds else int)
    return result


def real(thing: Any) -> Any:
    """What holds no amounts, as NumPy's own."""
    if type(thing) is Deferred:
        return real(thing._whole())
    if type(thing) in (list, tuple, LazyList):
        return (tuple if type(thing) is tuple else list)(map(real, thing))
    return objects(thing).astype(thing._kind) if type(thing) is Array else thing


def is_numeric(array: Any) -> bool:
    """Whether the real array would be one of floats or integers, and not of objects."""
    return type(array) is Array
