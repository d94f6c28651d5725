"""`functools`: partial calls, and caches, which would carry one call's amounts into the next."""

from functools import lru_cache, partial
from typing import Any

from proofs_checks.harness.stage import Stage, on_stage

CACHED = type(lru_cache(abs))


def _has_no_amount(argument: object) -> bool:
    if isinstance(argument, tuple | frozenset):
        return all(map(_has_no_amount, argument))
    return type(argument) in (int, bool, str, type(None))


def _cached_for_this_call(cached: Any, *arguments: Any, **options: Any) -> Any:
    stage = on_stage()
    function, key = stage.substitute(cached.__wrapped__), (arguments, tuple(options.items()))
    if not _has_no_amount(key):
        return function(*arguments, **options)
    _, results = stage.scratch.setdefault(id(cached), (cached, {}))
    if key not in results:
        results[key] = function(*arguments, **options)
    return results[key]


def stand_in(function: Any, stage: Stage) -> Any:
    if type(function) is CACHED:
        return partial(_cached_for_this_call, function)
    if type(function) is partial:
        return partial(stage.substitute(function.func), *function.args, **function.keywords)
    return None
