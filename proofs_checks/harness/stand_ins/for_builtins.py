"""Python's built-in functions, and the methods of its strings and lists."""

import builtins
import pprint
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from proofs_checks.harness import ordering
from proofs_checks.harness.containers import CONSTRUCTORS, in_any_order
from proofs_checks.harness.floats import KINDS
from proofs_checks.harness.ordering import LazyList, Ranking, are_plain_keys
from proofs_checks.harness.posing import converted, is_amount
from proofs_checks.harness.stage import Stage, give_up, is_stand_in, on_stage, posed_type
from proofs_checks.harness.text import formatted, is_text, joined, read_back, rendered


class Sink:
    """Standard output or error. A proof calls a function too often for its output to be of use."""

    def write(self, text: object) -> None:
        pass

    def flush(self) -> None:
        pass


def converter(kind: type) -> Callable[..., Any]:
    def convert(*arguments: Any, **options: Any) -> Any:
        if len(arguments) == 1 and is_amount(arguments[0]):
            return converted(arguments[0], kind)
        if len(arguments) == 1 and is_text(arguments[0]):
            return read_back(arguments[0], kind)
        return kind(*arguments, **options)

    return convert


def _isinstance(thing: object, kinds: Any) -> bool:
    if not is_stand_in(thing):
        return isinstance(thing, kinds)
    numeric = not is_amount(thing) or any(isinstance(sample, kinds) for sample in _SAMPLES)
    return numeric and issubclass(posed_type(thing), kinds)


def _type(*arguments: Any, **options: Any) -> Any:
    return posed_type(arguments[0]) if len(arguments) == 1 else type(*arguments, **options)


def _str(*arguments: Any, **options: Any) -> Any:
    if len(arguments) == 1 and (is_amount(arguments[0]) or is_text(arguments[0])):
        return formatted(arguments[0])
    return rendered(str, *arguments, **options)


def _print(*things: Any, file: Any = None, **options: Any) -> None:
    texts = [rendered(str, thing) for thing in things]
    if file is not None and type(file) is not Sink:
        print(*texts, file=file, **options)


def _id(thing: object) -> int:
    if is_amount(thing):
        give_up("amounts are told apart by identity, though equal ones may be one object")
    return id(thing)


def _hash(thing: object) -> int:
    if type(thing) not in (int, bool, float) and type(thing).__module__ == "builtins":
        on_stage().object_to("a hash is read, which differs from one process to the next")
    return hash(thing)


def _keys(items: list[Any], key: Any) -> list[Any]:
    return items if key is None else list(map(on_stage().substitute(key), items))


def _sorted(things: Iterable[Any], /, *, key: Any = None, reverse: Any = False) -> Any:
    stage = on_stage()
    items = list(in_any_order(things) if key is None else things)
    keys = _keys(items, key)
    if not stage.symbolic or not are_plain_keys(keys):
        return [items[i] for i in sorted(range(len(items)), key=keys.__getitem__, reverse=reverse)]
    result = LazyList(items, Ranking(keys, bool(reverse)))
    return result if stage.lazy and len(items) >= ordering.LAZY_FROM else list(result)


def _sort(items: list[Any], *, key: Any = None, reverse: Any = False) -> None:
    items[:] = list(_sorted(items, key=key, reverse=reverse))


def _extreme(real: Callable[..., Any], *arguments: Any, key: Any = None, **default: Any) -> Any:
    things = arguments[0] if len(arguments) == 1 else arguments
    if not (items := list(in_any_order(things) if key is None else things)):
        return real(items, **default)
    keys = _keys(items, key)
    if len(items) > 2 and on_stage().symbolic and are_plain_keys(keys):
        return items[Ranking(keys, reverse=real is max)[0]]
    return items[real(range(len(items)), key=keys.__getitem__)]


def _sum(things: Iterable[Any], /, start: Any = 0) -> Any:
    return sum(in_any_order(things), start)


def _with_a_function(real: Callable[..., Any], function: Any, *things: Any, **options: Any) -> Any:
    return real(function and on_stage().substitute(function), *things, **options)


def _format_method(template: str, *arguments: Any, **options: Any) -> Any:
    if (
        len(arguments) == 1
        and template.startswith("{:")
        and template.find("}") == len(template) - 1
    ):
        return formatted(arguments[0], template[2:-1])
    return rendered(template.format, *arguments, **options)


_SAMPLES = [kind(0) for kind in KINDS.values()]

# These take the same steps on plain numbers, so that the two runs can be compared.
_ALWAYS: dict[object, Callable[..., Any]] = {
    print: _print,
    pprint.pprint: lambda thing, **_: _print(thing),
    isinstance: _isinstance,
    type: _type,
    hash: _hash,
    sorted: _sorted,
    max: partial(_extreme, max),
    min: partial(_extreme, min),
    sum: _sum,
    map: partial(_with_a_function, map),
    filter: partial(_with_a_function, filter),
}
_ON_SYMBOLS: dict[object, Callable[..., Any]] = {
    float: converter(float),
    int: converter(int),
    str: _str,
    repr: partial(rendered, repr),
    format: formatted,
    id: _id,
}
_METHODS: dict[tuple[type, str], Callable[..., Any]] = {
    (str, "join"): joined,
    (str, "format"): _format_method,
    (list, "sort"): _sort,
}


def stand_in(function: Any, stage: Stage) -> Any:
    owner = getattr(function, "__self__", builtins)
    if owner is not builtins and owner is not dict:
        method = _METHODS.get((type(owner), getattr(function, "__name__", "")))
        return method and partial(method, owner)
    if stage.containers and function in CONSTRUCTORS:
        return CONSTRUCTORS[function]
    return _ALWAYS.get(function) or (_ON_SYMBOLS.get(function) if stage.symbolic else None)
