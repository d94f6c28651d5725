"""How a feasible allocation can change by one unit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

_T = TypeVar("_T")


@dataclass(slots=True, eq=False)
class Givers:
    """A set of buyers: these, and all in some further sets, none of which is empty.

    In a large network thousands of such sets overlap, and listing each would take quadratic room.
    """

    own: Sequence[int]
    further: Sequence["Givers"] = ()

    def __bool__(self) -> bool:
        return bool(self.own or self.further)

    def __iter__(self) -> Iterator[int]:
        return iter(sorted({j for part in _parts([self]) for j in part.own}))


class Exchanges(NamedTuple):
    unsaturated: list[int]  # can get a unit at nobody's expense
    groups: list[tuple[list[int], Givers]]  # each taker can get a unit from each giver

    def extremes(self, score: Callable[[int], _T], pick: Callable[[list[_T]], _T]) -> list[_T]:
        """For each group the least or the greatest score of a giver, whichever `pick` takes."""
        found: dict[Givers, _T] = {}
        for part in _parts(givers for _, givers in self.groups):
            found[part] = pick([*map(score, part.own), *(found[more] for more in part.further)])
        return [found[givers] for _, givers in self.groups]


def _parts(sets: Iterable[Givers]) -> Iterator[Givers]:
    """The sets and all that they are made of, each once, and after its own parts."""
    seen: set[Givers] = set()
    stack = [(givers, False) for givers in sets]
    while stack:
        givers, ready = stack.pop()
        if ready:
            yield givers
        elif givers not in seen:
            seen.add(givers)
            stack += [(givers, True), *((more, False) for more in givers.further)]
