"""Clinching from a rank function, by keeping evidence that nobody can clinch more.

A buyer is owed nothing while all goods can be placed with her taking only what she holds. One
placement can show that for a whole group at once. As on a network, it may put any load on those who
stand above the group by their slack. Where no placement exists, a set of buyers is in the way:
either that lets someone clinch, or it holds several members, and the group is split.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes.listed import mask_of
from proofs_checks.model.shapes.minimiser import Minimiser
from proofs_checks.model.shapes.oracle import Oracle
from verified_clinch.auction.ledgers.base import Ledger
from verified_clinch.auction.ledgers.cuts import Cut


@dataclass(slots=True, eq=False)
class _Group:
    members: list[int]
    minimiser: Minimiser
    loads: Sequence[int] | None = None  # all goods can be placed within these
    # For a group of one: the least cut around her. She gains whatever it loses, so the placement
    # need not follow the caps inside it.
    cut: Cut | None = None

    def copy(self) -> "_Group":
        return replace(self, minimiser=copy(self.minimiser))


class OracleLedger(Ledger):
    def __init__(self, supply: Polymatroid, caps: Sequence[int], oracle: Oracle) -> None:
        super().__init__(supply, caps)
        self._oracle, self._total = oracle, supply.total
        self._alone = [oracle.rank([i]) for i in range(oracle.size)]
        self._groups = [_Group(list(range(oracle.size)), oracle.minimiser())]

    def start(self) -> dict[int, int]:
        return self._fell(0, 0)

    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        before = list(self.held)
        while cut := self._narrow_cut():
            value = cut.value(self.caps)
            for i in cut.buyers:
                self.held[i] = max(self.held[i], self.caps[i] - value)
        return {i: now - before[i] for i, now in enumerate(self.held) if now != before[i]}

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        trial = self.copy()
        trial.caps = [min(cap, caps.get(i, cap)) for i, cap in enumerate(self.caps)]
        # The groups speak only for buyers with slack, and all who had some may have lost it.
        if trial._narrow_cut() or not (trial._groups or trial._covers_supply()):
            return False
        vars(self).update(vars(trial))
        return True

    def _covers_supply(self) -> bool:
        return self._oracle.most(self.caps) >= self._total

    def _narrow_cut(self) -> Cut | None:
        """A cut that lets someone clinch. If there is none, every placement fits afterwards."""
        while group := self._first_in_doubt():
            if cut := self._place(group):
                return cut
        return None

    def _is_narrow(self, cut: Cut) -> bool:
        return cut.value(self.caps) < max(self.caps[i] - self.held[i] for i in cut.buyers)

    def _standing(self, buyer: int) -> tuple[int, int]:
        return self.caps[buyer] - self.held[buyer], buyer

    def _first_in_doubt(self) -> _Group | None:
        """The highest group whose placement no longer fits."""
        for group in self._groups:
            group.members = sorted(group.members, key=self._standing, reverse=True)
            while group.members and not self._standing(group.members[-1])[0]:
                group.members.pop()
        self._groups = [group for group in self._groups if group.members]
        self._groups.sort(key=lambda group: self._standing(group.members[0]), reverse=True)
        return next(filter(self._is_in_doubt, self._groups), None)

    def _is_in_doubt(self, group: _Group) -> bool:
        if group.loads is None or (group.cut and self._is_narrow(group.cut)):
            return True
        over = {i for i, n in enumerate(self._ceilings(group)) if group.loads[i] > n}
        return bool(over.difference(group.cut.buyers) if group.cut else over)

    def _ceilings(self, group: _Group) -> list[int]:
        top = self._standing(group.members[0])
        ceilings = [
            self._alone[i] if self._standing(i) > top else cap for i, cap in enumerate(self.caps)
        ]
        for i in group.cut.buyers if group.cut else ():
            ceilings[i] = self.caps[i]
        for i in group.members:
            ceilings[i] = self.held[i]
        return ceilings

    def _place(self, group: _Group) -> Cut | None:
        """Find a placement, or a cut that lets someone clinch, or else split the group."""
        if group.cut and self._is_narrow(group.cut):
            return group.cut
        if group.cut and group.cut.value(self.caps) > self._standing(group.members[0])[0]:
            group.cut = None
        ceilings = self._ceilings(group)
        # Those who may take all that they could get alone are best served first, in any order.
        free = {i for i, most in enumerate(ceilings) if most >= self._alone[i]}
        value, chosen, loads = group.minimiser.minimise(ceilings, given=mask_of(free))
        bounded = sum(most for i, most in enumerate(ceilings) if i not in free)
        if self._oracle.rank(free) + bounded + value >= self._total:
            group.loads = [
                self._alone[i] if i in free else min(loads.get(i, 0), most)
                for i, most in enumerate(ceilings)
            ]
            return None
        served = chosen | free
        group.loads = None
        inside = [i for i in range(len(ceilings)) if i not in served]
        cut = Cut(inside, self._total - self._oracle.rank_of(mask_of(served)))
        if len(group.members) == 1 and group.members[0] in inside:
            group.cut = cut
        if self._is_narrow(cut):
            return cut
        in_the_way = [i for i in group.members if i not in served]
        half = group.members.index(in_the_way[len(in_the_way) // 2])
        self._groups.append(_Group(group.members[half:], copy(group.minimiser)))
        group.members = group.members[:half]
        return None

    def copy(self) -> Self:
        twin = copy(self)
        twin.caps, twin.held = list(self.caps), list(self.held)
        twin._groups = [group.copy() for group in self._groups]
        return twin
