"""Clinching from any polymatroid, by keeping evidence that nobody can clinch more.

A buyer is owed nothing while all goods can be placed with her taking only what she holds. One
placement, a routing, can show that for a whole group of buyers at once. After a demand update each
routing is repaired. Where that fails and one member is in the way, she clinches; where several
are, the group is split. Groups stay few until demand has nearly fallen to supply.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Protocol, Self

from proofs_checks.model.polymatroid import Polymatroid
from verified_clinch.auction.ledgers.base import Ledger


class Routing(Protocol):
    """A placement of all goods, in which each buyer's load should stay within her `ceiling`."""

    ceiling: list[int]

    def limit(self, buyer: int, ceiling: int) -> bool:
        """Set a buyer's ceiling, and say whether her load is now above it."""

    def refit(self, buyer: int) -> tuple[int, set[int]]:
        """Move load off a buyer. Return what cannot be moved, and the full buyers who block it."""

    def copy(self) -> Self: ...


@dataclass(slots=True, eq=False)
class _Group:
    routing: Routing
    members: set[int]
    # For a group of one: buyers whose every lost unit is known to go to her.
    blocked: set[int] = field(default_factory=set)


class RoutedLedger(Ledger):
    def __init__(
        self, supply: Polymatroid, caps: Sequence[int], route: Callable[[list[int]], Routing]
    ) -> None:
        super().__init__(supply, caps)
        self._groups = [_Group(route(self.caps), set())]

    def start(self) -> dict[int, int]:
        clinches: dict[int, int] = {}
        for buyer in range(len(self.caps)):
            group = self._groups[-1]
            group.members.add(buyer)
            group.blocked.clear()
            group.routing.limit(buyer, 0)
            self._settle(group, buyer, clinches)
        return clinches

    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        clinches: dict[int, int] = {}
        cap = self.caps[buyer]
        for group in tuple(self._groups):
            if buyer in group.members:
                if cap == self.held[buyer]:
                    group.members.remove(buyer)
                    if not group.members:
                        self._groups.remove(group)
            elif buyer in group.blocked:
                self._credit(next(iter(group.members)), by, clinches)
            elif group.routing.limit(buyer, cap):
                self._settle(group, buyer, clinches)
        return clinches

    def _settle(self, group: _Group, buyer: int, clinches: dict[int, int]) -> None:
        while True:
            stuck, full = group.routing.refit(buyer)
            if not stuck:
                return
            in_the_way = sorted(group.members & full)
            if len(in_the_way) > 1:
                self._settle(self._split(group, in_the_way), buyer, clinches)
                continue
            (winner,) = in_the_way
            self._credit(winner, stuck, clinches)
            group.routing.limit(winner, group.routing.ceiling[winner] + stuck)
            if len(group.members) == 1:
                group.blocked |= full

    def _split(self, group: _Group, in_the_way: list[int]) -> _Group:
        """Move every other member, starting with those in the way, to a group of their own."""
        order = in_the_way + sorted(group.members.difference(in_the_way))
        twin = _Group(group.routing.copy(), set(order[1::2]))
        group.members = set(order[::2])
        for relaxed, others in (group, twin), (twin, group):
            for i in others.members:
                relaxed.routing.limit(i, self.caps[i])
        self._groups.append(twin)
        return twin

    def _credit(self, buyer: int, amount: int, clinches: dict[int, int]) -> None:
        self.held[buyer] += amount
        clinches[buyer] = clinches.get(buyer, 0) + amount

    def copy(self) -> Self:
        twin = copy(self)
        twin.caps, twin.held = list(self.caps), list(self.held)
        twin._groups = [
            _Group(g.routing.copy(), set(g.members), set(g.blocked)) for g in self._groups
        ]
        return twin
