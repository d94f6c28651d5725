"""Clinching from a network, by keeping evidence that nobody can clinch more.

Call a buyer's cap less what she holds her slack. It is the value of the least cut between her and
the sink, in the room that a flow of all goods leaves. So a cut shows that she must clinch, and a
detour that carries her slack to the sink shows that she cannot.

A detour may also end at any buyer who stands higher, by having more slack: a cut around that buyer
is known to be wide enough already. Most buyers have such a neighbour, so most detours are short,
and an update disturbs only the few that pass nearby. Hao and Orlin find a least cut in this way.

Where goods are scarce, little can be sent to a buyer, as her arcs are full. So the large junctions
of the network have a slack and a detour too, and the buyers' detours can end there.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from operator import sub
from typing import Self, TypeAlias

from proofs_checks.model.polymatroid import Polymatroid
from proofs_checks.model.shapes.flow import FlowNetwork
from verified_clinch.auction.ledgers.base import Ledger
from verified_clinch.auction.ledgers.cuts import Cut
from verified_clinch.auction.ledgers.detours import Detours

_Enclosure: TypeAlias = tuple[Cut, list[int]]  # with the junctions inside it


class NetworkLedger(Ledger):
    def __init__(self, supply: Polymatroid, caps: Sequence[int], network: FlowNetwork) -> None:
        super().__init__(supply, caps)
        self._size = network.size
        slack = dict(enumerate(self.caps)) | _junctions(network, self.caps)
        self._detours = Detours(network, self.caps, slack)
        self._cuts: dict[int, _Enclosure] = {}  # the last that made each slack fall

    def start(self) -> dict[int, int]:
        return self._settle()

    def _fell(self, buyer: int, by: int) -> dict[int, int]:
        placed = self._detours.lower(buyer, by)
        assert placed, "a cap never falls below what its buyer holds"
        return self._settle()

    def lower_quietly(self, caps: Mapping[int, int]) -> bool:
        trial = self.copy()
        for buyer, cap in caps.items():
            if (fall := self.caps[buyer] - cap) > 0:
                trial.caps[buyer] = cap
                if not trial._detours.lower(buyer, fall):
                    return False
        if any(trial._clinches()):
            return False
        vars(self).update(vars(trial))
        return True

    def _settle(self) -> dict[int, int]:
        clinches: dict[int, int] = {}
        for buyer, amount in self._clinches():
            clinches[buyer] = clinches.get(buyer, 0) + amount
        return clinches

    def _clinches(self) -> Iterator[tuple[int, int]]:
        """Repair the detours. Where a cut prevents that, nobody inside keeps more slack than it."""
        detours, slack = self._detours, self._detours.slack
        for owner in detours.in_doubt():
            if found := self._narrower_cut(owner):
                cut, junctions = found
                value = cut.value(self.caps)
                for buyer in cut.buyers:
                    if (amount := slack[buyer] - value) > 0:
                        self.held[buyer] += amount
                        detours.shorten(buyer, amount)
                        yield buyer, amount
                if owner >= self._size:  # more slack than any buyer's is of no use
                    value = min(value, max(map(sub, self.caps, self.held)))
                for junction in junctions:
                    if slack[junction] > value:
                        detours.shorten(junction, slack[junction] - value)

    def _narrower_cut(self, owner: int) -> _Enclosure | None:
        """A cut around an owner that is worth less than her slack, or else her detour is whole."""
        slack = self._detours.slack[owner]
        if (last := self._cuts.get(owner)) and last[0].value(self.caps) < slack:
            return last
        stuck, nodes = self._detours.repair(owner)
        if not stuck:
            return None
        buyers = [node for node in nodes if node < self._size]
        junctions = [node for node in nodes if node > self._size and node in self._detours.slack]
        units = sum(self.caps[i] for i in buyers) - (slack - stuck)
        self._cuts[owner] = Cut(buyers, units), junctions
        return self._cuts[owner]

    def copy(self) -> Self:
        twin = copy(self)
        twin.caps, twin.held = list(self.caps), list(self.held)
        twin._detours, twin._cuts = self._detours.copy(), dict(self._cuts)
        return twin


def _junctions(network: FlowNetwork, caps: Sequence[int]) -> dict[int, int]:
    """The inner nodes that can take in more than most buyers' caps, each with a first slack."""
    inflow = Counter[int]()
    for (_, head), capacity in network.arcs.items():
        inflow[head] += capacity
    large, largest = sorted(caps)[len(caps) * 9 // 10], max(caps)
    return {
        node: min(amount, largest)
        for node, amount in inflow.items()
        if node > network.source and amount > large
    }
