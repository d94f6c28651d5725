"""Python's `random`."""

import operator
import random
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from proofs_checks.harness import chance
from proofs_checks.harness.stage import Stage, Trait, on_stage


def _choices(
    population: Sequence[Any], weights: Any = None, *, cum_weights: Any = None, k: int = 1
) -> list[Any]:
    if cum_weights is not None:
        weights = [later - earlier for earlier, later in pairwise([0, *cum_weights])]
    if weights is None:
        return [population[chance.index_below(len(population))] for _ in range(k)]
    if len(weights := list(weights)) != len(population):
        raise ValueError("the number of weights does not match the population")
    return [population[chance.index_by(weights)] for _ in range(k)]


_STEERED: dict[str, Callable[..., Any]] = {
    "random": lambda: chance.uniform(),
    "uniform": lambda a, b: chance.uniform(a, b),
    "choice": lambda seq: seq[chance.index_below(len(seq))],
    "choices": _choices,
    "sample": lambda population, k: [population[i] for i in chance.some_of(len(population), k)],
    "shuffle": chance.shuffle,
    "randrange": lambda *bounds: chance.whole_from(range(*bounds)),
    "randint": lambda a, b: chance.whole_from(range(a, operator.index(b) + 1)),
    "getrandbits": lambda k: chance.whole_from(range(2**k)),
}


def _seed(generator: random.Random, a: Any = None) -> None:
    on_stage().traits.add(Trait.CHANCE)
    fixed = a is not None and not isinstance(generator, random.SystemRandom)
    chance.note_seed(generator, random.Random(a) if fixed else None)


def _new(kind: type[random.Random], x: Any = None) -> random.Random:
    _seed(generator := kind(), x)
    return generator


def stand_in(function: Any, stage: Stage) -> Any:
    if function in (random.Random, random.SystemRandom):
        return partial(_new, function)
    if not isinstance(generator := getattr(function, "__self__", None), random.Random):
        return None
    if (name := function.__name__) == "seed":
        return partial(_seed, generator)
    return chance.method_of(generator, name, _STEERED.get(name), random.Random)
