"""Draws that a proof steers. All are made from one stream of uniform numbers from 0 to 1."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from proofs_checks.harness.posing import posing, value_of
from proofs_checks.harness.stage import Trait, on_stage
from proofs_checks.symbolic.symbols import Quotient, constant, sample_of

_FEW, _MOST_BRANCHES = 8, 200


def uniform(low: Any = 0.0, high: Any = 1.0) -> Any:
    stage = on_stage()
    share = posing(stage.draw(), float) if stage.symbolic else float(stage.draw())
    return low + (high - low) * share


def index_below(size: int) -> int:
    if size <= 0:
        raise IndexError("there is nothing to choose from")
    if size == 1:
        return 0
    scaled = on_stage().draw() * size
    index = int(sample_of(scaled) // 1)
    inside = index <= scaled < index + 1
    assert inside, "the sample point lies on its own path"
    return index


def whole_from(numbers: range) -> Any:
    """One of many is pinned down only if it is used, and one of very many stays an unknown."""
    if not numbers:
        raise ValueError("the range is empty")
    stage, size = on_stage(), (numbers[-1] - numbers[0]) // numbers.step + 1
    if not stage.symbolic or size <= _FEW:
        return numbers[index_below(size)]
    scaled: Any = stage.draw() * size
    one, few = constant(1, stage.recorder), size <= _MOST_BRANCHES
    if numbers.step == 1:
        return posing(Quotient(scaled + numbers.start, one, few), int)
    return posing(Quotient(scaled, one, few) * numbers.step + numbers.start, int)


def index_by(weights: Sequence[Any]) -> int:
    edges = list(accumulate(map(value_of, weights)))
    if not edges[-1] > 0 or any(weight < 0 for weight in weights):
        raise ValueError("the weights must be positive")
    mark = on_stage().draw() * edges[-1]
    return next((k for k, edge in enumerate(edges[:-1]) if mark < edge), len(edges) - 1)


def some_of(size: int, count: int) -> list[int]:
    """`count` positions below `size`, without repeats and in any order."""
    if not 0 <= count <= size:
        raise ValueError("the sample is larger than the population, or negative")
    left = list(range(size))
    return [left.pop(index_below(len(left))) for _ in range(count)]


def shuffle(items: Any) -> None:
    shuffled = [items[i] for i in some_of(len(items), len(items))]
    for i, item in enumerate(shuffled):
        items[i] = item


def note_seed(generator: object, seeded: object | None) -> None:
    """Seeded within the call, a generator gives the same numbers each time, and is no chance.

    `seeded` makes those numbers, so that the user's own generator stays as it was.
    """
    on_stage().scratch[id(generator)] = (generator, seeded)


def method_of(
    generator: object, name: str, steered: Callable[..., Any] | None, spare: Callable[[], Any]
) -> Callable[..., Any]:
    """What stands in for a generator's method. `spare` makes a generator that is not the user's."""

    def method(*arguments: Any, **options: Any) -> Any:
        stage = on_stage()
        stage.traits.add(Trait.CHANCE)
        _, real = stage.scratch.get(id(generator), (None, None))
        if real is None and steered:
            return steered(*arguments, **options)
        if real is None:
            stage.traits.add(Trait.UNSTEADY)
            stage.object_to(f"randomness from {name} cannot be followed, unlike uniform draws")
        return getattr(real or spare(), name)(*arguments, **options)

    return method
