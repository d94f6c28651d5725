"""One pool of identical units, where every question has a closed form."""

from collections.abc import Collection, Sequence

from proofs_checks.model.shapes import Request, Shape
from proofs_checks.model.shapes.exchanges import Exchanges, Givers


class Pool(Shape):
    def __init__(self, size: int, units: int) -> None:
        self.size = size
        self.units = units

    def rank(self, buyers: Collection[int]) -> int:
        return self.units if buyers else 0

    def most(self, caps: Sequence[int]) -> int:
        return min(self.units, sum(caps))

    def bottleneck(self, caps: Sequence[int]) -> list[int]:
        return list(range(self.size)) if sum(caps) > self.units else []

    def exchanges(self, units: Sequence[int]) -> Exchanges:
        everyone = list(range(self.size))
        if sum(units) < self.units:
            return Exchanges(everyone, [])
        return Exchanges([], [(everyone, Givers([j for j in everyone if units[j]]))])

    def serve(self, requests: Sequence[Request]) -> list[int]:
        units, left = [0] * self.size, self.units
        for i, wanted in requests:
            if wanted >= left:
                units[i] += left
                break
            units[i] += wanted
            left -= wanted
        return units
