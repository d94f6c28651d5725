"""NumPy's functions. Those that only move, add and compare entries run as they are, on objects."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from proofs_checks.harness.posing import is_amount
from proofs_checks.harness.stage import Stage, Trait, give_up, on_stage
from proofs_checks.harness.stand_ins.arrays import (
    Array,
    Deferred,
    adopted,
    array_of,
    holds_amounts,
    objects,
    real,
    viewed,
)
from proofs_checks.harness.stand_ins.for_builtins import converter
from proofs_checks.harness.stand_ins.for_numbers import as_if_finite
from proofs_checks.harness.stand_ins.numpy_sorting import (
    argpartition,
    argsort,
    extreme,
    partition,
    sort,
    unique,
)

_ON_OBJECTS = """
    add subtract multiply divide floor_divide remainder negative positive absolute matmul maximum
    minimum clip less less_equal greater greater_equal equal not_equal sum prod cumsum cumprod diff
    dot inner outer max min amax amin ptp mean average where nonzero flatnonzero argwhere
    count_nonzero array_equal copy append delete insert concatenate stack hstack vstack
    column_stack roll take take_along_axis repeat tile trace shape size ndim
    searchsorted lexsort tril triu isin
""".split()  # noqa: SIM905
_VIEWS = """
    flip fliplr flipud reshape ravel squeeze transpose expand_dims atleast_1d atleast_2d
    broadcast_to diag diagonal
""".split()  # noqa: SIM905
_ON_TRUTH = {"any", "all", "logical_and", "logical_or", "logical_not", "logical_xor"}
_SEQUENCE_TAKERS = {"concatenate", "stack", "hstack", "vstack", "column_stack", "lexsort"}


def _keeping_infinity(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: function(x) if is_amount(x) or math.isfinite(x) else x


def _whole(rounding: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return _keeping_infinity(lambda x: x * 0 + rounding(x))


_TESTS = {name: as_if_finite(getattr(math, name)) for name in ("isnan", "isinf", "isfinite")}
_ENTRYWISE: dict[str, Callable[..., Any]] = {
    **_TESTS,
    "floor": _whole(math.floor),
    "ceil": _whole(math.ceil),
    "trunc": _whole(math.trunc),
    "rint": _whole(round),
    "fabs": abs,
    "sign": lambda x: x * 0 + (x > 0) - (x < 0),
    "square": lambda x: x * x,
    "power": pow,
}


def _entrywise(function: Callable[..., Any], *arrays: Any) -> Any:
    return adopted(np.frompyfunc(function, len(arrays), 1)(*map(objects, arrays)))


def _require_numeric(name: str, thing: Any) -> Any:
    if type(array := array_of(thing)) is not Array:
        on_stage().traits.add(Trait.TYPED)
        raise TypeError(f"NumPy's {name} does not take an array of objects")
    return array


def _round(a: Any, decimals: int = 0) -> Any:
    return _entrywise(_keeping_infinity(lambda x: round(x, decimals)), _require_numeric("round", a))


def _isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    def close(x: Any, y: Any) -> bool:
        if all(is_amount(z) or math.isfinite(z) for z in (x, y)):
            return bool(abs(x - y) <= atol + rtol * abs(y))
        return bool(x == y)

    return np.array(_entrywise(close, a, b), dtype=bool)[()]


def _array(things: Any, dtype: Any = None, *, copy: Any = True, ndmin: int = 0) -> Any:
    array = _asarray(things, dtype) if not copy else array_of(things, dtype)
    return array.reshape((1,) * (ndmin - array.ndim) + array.shape) if ndmin else array


def _asarray(a: Any, dtype: Any = None) -> Any:
    unchanged = isinstance(a, np.ndarray) and (dtype is None or np.dtype(dtype) == a.dtype)
    return a if unchanged else array_of(a, dtype)


def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    return array_of(np.broadcast_to(objects(fill_value), shape).tolist(), dtype)


def _like(fill: Any, a: Any, dtype: Any = None) -> Any:
    array = _asarray(a)
    dtype = array.dtype if dtype is None else dtype
    if array.dtype == dtype == np.int64 and type(array) is Array:
        return (array * 0 + fill).astype(int) if is_amount(fill) else np.full(array.shape, fill)
    return _full(array.shape, fill, dtype)


def _median(a: Any) -> Any:
    ordered = sort(array_of(a).ravel())
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


_OWN: dict[str, Callable[..., Any]] = {
    "array": _array,
    "asarray": _asarray,
    "asanyarray": _asarray,
    "fromiter": lambda things, dtype, count=-1: array_of(things, dtype),
    "full": _full,
    "zeros_like": partial(_like, 0),
    "ones_like": partial(_like, 1),
    "full_like": lambda a, fill_value, dtype=None: _like(fill_value, a, dtype),
    "float64": converter(float),
    "int64": converter(int),
    "isscalar": is_amount,
    "round": _round,
    "around": _round,
    "isclose": _isclose,
    "allclose": lambda *arguments, **options: bool(np.all(_isclose(*arguments, **options))),
    "nan_to_num": lambda x: _entrywise(lambda y: y if is_amount(y) else np.nan_to_num(y), x),
    "median": _median,
    "sort": sort,
    "argsort": argsort,
    "partition": partition,
    "argpartition": argpartition,
    "argmax": partial(extreme, np.argmax),
    "argmin": partial(extreme, np.argmin),
    "unique": unique,
}


def _prepared(thing: Any) -> Any:
    """An argument as the real function must get it, with its amounts in arrays of objects."""
    if not holds_amounts(thing):
        return real(thing)
    ragged = type(thing) in (list, tuple) and any(isinstance(x, np.ndarray) for x in thing)
    return [*map(_prepared, thing)] if ragged else objects(_asarray(thing))


def _on_amounts(function: Any, name: str, arguments: Any, options: dict[str, Any]) -> Any:
    if name in _OWN:
        try:
            inspect.signature(_OWN[name]).bind(*arguments, **options)
        except TypeError:
            give_up(f"NumPy's {name} cannot be followed with these arguments")
        return _OWN[name](*arguments, **options)
    if name in _ENTRYWISE and not options and function == getattr(np, name):
        result = _entrywise(
            _ENTRYWISE[name],
            *(_require_numeric(name, a) if name in _TESTS else a for a in arguments),
        )
        return np.array(result, dtype=bool)[()] if name in _TESTS else result
    if name in _ON_TRUTH:
        return function(
            *(array_of(a, bool) if holds_amounts(a) else a for a in arguments), **options
        )
    if name not in (*_ON_OBJECTS, *_VIEWS) or options.get("dtype") not in (None, float, object):
        give_up(f"NumPy's {name} cannot be followed on amounts")
    if name in _SEQUENCE_TAKERS:
        arguments = ([*map(_prepared, arguments[0])], *arguments[1:])
    else:
        arguments = map(_prepared, arguments)
    options = {key: _prepared(value) for key, value in options.items() if key != "dtype"}
    result = function(*arguments, **options)
    return adopted(result[()] if isinstance(result, np.ndarray) and not result.ndim else result)


def _without_copying(function: Any, name: str, first: Any, *rest: Any, **options: Any) -> Any:
    """The result of a call that may share entries with its argument, or None for another call."""
    if type(first) is Deferred and name in ("flip", "copy", "array", "asarray"):
        return None if rest or options else first[:: -1 if name == "flip" else 1]
    if type(first) not in (Array, np.ndarray) or holds_amounts([*rest, *options.values()]):
        return None
    if name in _VIEWS:
        return viewed(lambda entries: function(entries, *rest, **options), first)
    if name in ("asarray", "asanyarray") or (name == "array" and not options.get("copy", True)):
        return _OWN[name](first, *rest, **options)
    return None


def _taken(things: Any, dtype: Any, count: int = -1) -> tuple[Any, ...]:
    """The arguments of `fromiter`, whose iterator can be read only once."""
    return list(things if count < 0 else islice(things, count)), dtype, count


def _call(function: Any, name: str, *arguments: Any, out: Any = None, **options: Any) -> Any:
    (target,) = out if type(out) is tuple else (out,)
    if name == "fromiter":
        arguments, options = _taken(*arguments, **options), {}
    elif (
        arguments and (same := _without_copying(function, name, *arguments, **options)) is not None
    ):
        return same
    if holds_amounts([*arguments, *options.values()]):
        result = _on_amounts(function, name, arguments, options)
    else:
        result = function(*real(arguments), **{key: real(x) for key, x in options.items()})
        if name in ("empty", "empty_like") and result.dtype.kind in "fi":
            # So that reading what was never written shows.
            result.fill(np.nan if result.dtype.kind == "f" else np.iinfo(result.dtype).min)
        result = adopted(result)
    if target is None:
        return result
    target[...] = np.where(options["where"], result, target) if "where" in options else result
    return target


def _method(array: Any, name: str, *arguments: Any, **options: Any) -> Any:
    """Of a real array, which arithmetic with a list may have filled with amounts."""
    if (
        name == "astype"
        and holds_amounts(array)
        and arguments
        and np.dtype(arguments[0]).kind != "O"
    ):
        return array_of(array, arguments[0])
    if name == "argsort" and holds_amounts(array):
        return argsort(array, *arguments, **options)
    if type(twin := adopted(array)) is Array and array.dtype == object and name in _READING:
        array = twin
    result = getattr(array, name)(*arguments, **options)
    return adopted(result) if name in _READING else result


_READING = {"round", "astype", "copy", "flatten", "dot", "cumsum"}


def stand_in(function: Any, stage: Stage) -> Any:
    if not stage.symbolic:
        return None
    owner = getattr(function, "__self__", None)
    if isinstance(owner, np.ufunc):  # a method, such as np.add.reduce
        if function.__name__ == "at":
            return lambda *_: give_up("a ufunc's at cannot be followed")
        return partial(
            _call, owner if function.__name__ == "__call__" else function, owner.__name__
        )
    if type(owner) is np.ndarray:
        return partial(_method, owner, function.__name__)
    if isinstance(function, type):
        return (
            partial(_call, function, function.__name__)
            if function in (np.float64, np.int64)
            else None
        )
    if isinstance(owner, np.ndarray | np.generic):
        return None
    return partial(_call, function, function.__name__)
