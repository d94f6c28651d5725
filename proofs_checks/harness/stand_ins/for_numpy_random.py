"""NumPy's generators, the old kind and the new."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from proofs_checks.harness import chance
from proofs_checks.harness.stage import Stage, Trait, on_stage
from proofs_checks.harness.stand_ins.arrays import adopted, array_of, holds_amounts

_GENERATORS = (np.random.Generator, np.random.RandomState)


def _array(things: Any) -> Any:
    return array_of(things) if on_stage().symbolic else np.array(things)


def _many(draw: Callable[..., Any], size: Any, *parameters: Any) -> Any:
    arrays = [np.asarray(_array(parameter), dtype=object) for parameter in parameters]
    shape = (
        np.broadcast_shapes(*(a.shape for a in arrays)) if size is None else np.empty(size).shape
    )
    if size is None and not shape:
        return draw(*parameters)
    columns = [np.broadcast_to(a, shape).ravel() for a in arrays]
    return _array([draw(*(c[k] for c in columns)) for k in range(math.prod(shape))]).reshape(shape)


def _integers(
    low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
) -> Any:
    low, high = (0, low) if high is None else (low, high)
    return _many(lambda a, b: chance.whole_from(range(int(a), int(b) + endpoint)), size, low, high)


def _population(a: Any) -> Any:
    return np.arange(a) if isinstance(a, int | np.integer) else _array(a)


def _choice(a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
    population = _population(a)
    left = list(range(len(population)))
    if not left or (p is not None and (len(p) != len(left) or abs(sum(p) - 1) > 1e-8)):
        raise ValueError("the population is empty, or the probabilities do not fit it")

    def position() -> int:
        k = chance.index_below(len(left)) if p is None else chance.index_by([p[i] for i in left])
        return left[k] if replace else left.pop(k)

    return population[_many(position, size)]


def _permutation(x: Any) -> Any:
    population = _population(x)
    return population[chance.some_of(len(population), len(population))]


def _shuffle(x: Any) -> None:
    if isinstance(x, np.ndarray):
        x[:] = _permutation(x)
    else:
        chance.shuffle(x)


def _random(size: Any = None) -> Any:
    return _many(chance.uniform, size)


_STEERED: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("random", "random_sample"), _random),
    "rand": lambda *shape: _random(shape or None),
    "uniform": lambda low=0.0, high=1.0, size=None: _many(chance.uniform, size, low, high),
    **dict.fromkeys(("integers", "randint"), _integers),
    "choice": _choice,
    "permutation": _permutation,
    "shuffle": _shuffle,
}


def _picked(method: Callable[..., Any], things: Any, *arguments: Any, **options: Any) -> Any:
    return array_of(things)[method(len(things), *arguments, **options)]


def _shuffled(method: Callable[..., Any], things: Any) -> None:
    method(positions := np.arange(len(things)))
    things[:] = (
        things[positions] if isinstance(things, np.ndarray) else [things[i] for i in positions]
    )


# A seeded generator is NumPy's own, which cannot move amounts. It draws their positions instead.
_AMONG: dict[str, Callable[..., Any]] = {
    "choice": _picked,
    "permutation": _picked,
    "shuffle": _shuffled,
}


def _seed(generator: object, seed: Any = None) -> None:
    on_stage().traits.add(Trait.CHANCE)
    chance.note_seed(generator, None if seed is None else np.random.RandomState(seed))


def _new(make: Callable[..., Any], seed: Any = None) -> Any:
    on_stage().traits.add(Trait.CHANCE)
    generator = make(seed)
    if isinstance(seed, int | np.integer | list | tuple):
        chance.note_seed(generator, generator)
    return generator


def _method(generator: Any, name: str) -> Callable[..., Any]:
    if name == "seed":
        return partial(_seed, generator)
    spare = (
        np.random.default_rng if type(generator) is np.random.Generator else np.random.RandomState
    )
    method = chance.method_of(generator, name, _STEERED.get(name), spare)

    def draw(*arguments: Any, **options: Any) -> Any:
        if name in _AMONG and arguments and holds_amounts(arguments[0]):
            return _AMONG[name](method, *arguments, **options)
        return adopted(method(*arguments, **options))

    return draw


def stand_in(function: Any, stage: Stage) -> Any:
    if function in (np.random.default_rng, np.random.RandomState):
        return partial(_new, function)
    if function is np.random.seed:
        return _method(np.random.rand.__self__, "seed")  # type: ignore[attr-defined]
    if isinstance(generator := getattr(function, "__self__", None), _GENERATORS):
        return _method(generator, function.__name__)
    return None
