"""Exact submodular minimisation, by Fujishige and Wolfe's minimum-norm point.

Any average y of greedy allocations has y(S) <= f(S) on every set, so it bounds f(S) - w(S) from
below. The search ends when that bound, in exact arithmetic, is within 1 of a set's integer value.
Floats only propose the average; should they stall, the same search runs on rationals. The number
of rounds is polynomial in the buyers and f(N), the size of the input by the paper's measure.
"""

from collections.abc import Callable, Sequence
from math import lcm
from operator import mul
from typing import Any, NamedTuple

from gmpy2 import mpq

from proofs_checks.model.axioms import require_diminishing
from proofs_checks.model.shapes.greedy import Greedy, Vertex
from proofs_checks.model.shapes.listed import mask_of


class Minimum(NamedTuple):
    value: int
    buyers: frozenset[int]
    loads: dict[int, int]  # the average that certifies the value, rounded up


class Minimiser:
    """Minimises scale * f(S) - w(S). Each search starts from where the last one ended."""

    def __init__(self, ids: Sequence[str], rank_of: Callable[[int], int]) -> None:
        self._greedy = Greedy(ids, rank_of)
        self._start: tuple[list[Vertex], list[float], int] = ([], [], 0)

    def minimise(self, weights: Sequence[int], scale: int = 1, given: int = 0) -> Minimum:
        """With a mask of `given` buyers, f(S) is what S adds to them."""
        # f is monotone, so a buyer without a positive weight never helps.
        buyers = [i for i, weight in enumerate(weights) if weight > 0 and not given >> i & 1]
        if not buyers:
            return Minimum(0, frozenset(), {})
        self._greedy = greedy = self._greedy._replace(given=given)
        vertices, shares, before = self._start
        if vertices and (before != given or vertices[0].keys() != set(buyers)):
            vertices = [greedy.adopt(vertex, before, buyers) for vertex in vertices]
        found = (
            (vertices and self._search(buyers, weights, scale, vertices, shares, float))
            or self._search(buyers, weights, scale, [greedy.serve(buyers)], [1], float)
            or self._search(buyers, weights, scale, [greedy.serve(buyers)], [1], mpq)
        )
        assert found, "the exact search ends only with an answer"
        return found

    def _search(
        self,
        buyers: list[int],
        weights: Sequence[int],
        scale: int,
        vertices: list[Vertex],
        start: Sequence[float],
        number: Callable[[Any], Any],
    ) -> Minimum | None:
        import numpy as np

        def row(vertex: Vertex) -> list[Any]:
            return [number(scale * vertex[i] - weights[i]) for i in buyers]

        rows = np.array([row(vertex) for vertex in vertices])
        shares = np.array([number(share) for share in start])
        best: tuple[int, list[int]] = (0, [])
        last_norm = None
        while True:
            point = shares @ rows
            vertex = self._greedy.serve(
                [buyers[k] for k in np.argsort(point, kind="stable").tolist()]
            )
            value = 0
            for served, i in enumerate(vertex, 1):
                value += scale * vertex[i] - weights[i]
                if value < best[0]:
                    best = (value, list(vertex)[:served])
            if best[0] - point[point < 0].sum() < 1 and (
                found := self._confirm(best, weights, scale, vertices, shares)
            ):
                self._start = (vertices, [float(share) for share in shares], self._greedy.given)
                return found
            if last_norm is not None and point @ point >= last_norm:
                return None
            last_norm = point @ point
            rows = np.vstack([rows, row(vertex)])
            kept, shares = _nearest_average(rows, np.append(shares, number(0)))
            candidates = [*vertices, vertex]
            vertices, rows = [candidates[k] for k in kept], rows[kept]

    def _confirm(
        self,
        best: tuple[int, list[int]],
        weights: Sequence[int],
        scale: int,
        vertices: list[Vertex],
        shares: Any,
    ) -> Minimum | None:
        value, chosen = best
        # Whole multiples of one small fraction make the average exact, and quick to sum.
        exact = [mpq(share) for share in shares]
        common = lcm(*(part.denominator for part in exact))
        parts = [int(part * common) for part in exact]
        whole, buyers = sum(parts), list(vertices[0])
        columns = zip(*(map(v.__getitem__, buyers) for v in vertices), strict=True)
        loads = {i: sum(map(mul, parts, units)) for i, units in zip(buyers, columns, strict=True)}
        bound = sum(min(scale * load - weights[i] * whole, 0) for i, load in loads.items())
        if bound > value * whole:
            self._expose(self._greedy.given | mask_of(chosen), vertices)
        if bound <= (value - 1) * whole:
            return None
        return Minimum(value, frozenset(chosen), {i: -(-y // whole) for i, y in loads.items()})

    def _expose(self, chosen: int, vertices: list[Vertex]) -> None:
        """A set beat the lower bound, so f is not submodular: raise with the sets that show it."""
        for vertex in vertices:
            served = self._greedy.given
            for i in vertex:
                require_diminishing(
                    self._greedy.ids, self._greedy.rank_of, served & chosen, served, i
                )
                served |= 1 << i


def _nearest_average(rows: Any, shares: Any) -> tuple[Any, Any]:
    """Wolfe's minor cycle: shed rows until the point nearest the origin is inside their hull."""
    import numpy as np

    kept = np.arange(len(rows))
    while True:
        target = _affine_minimum(rows[kept])
        if (target >= 0).all():
            return kept[target > 0], target[target > 0]
        falling = np.flatnonzero(target < 0)
        steps = shares[falling] / (shares[falling] - target[falling])
        shares = shares + steps.min() * (target - shares)
        shares[falling[steps.argmin()]] *= 0
        kept, shares = kept[shares > 0], shares[shares > 0]


def _affine_minimum(rows: Any) -> Any:
    """The shares, of any sign and with sum 1, whose mix of the rows is nearest the origin."""
    import numpy as np

    offsets = rows[1:] - rows[0]
    if rows.dtype != object:
        others = np.linalg.lstsq(offsets.T, -rows[0], rcond=None)[0]
        return np.append(1 - others.sum(), others)
    system = np.column_stack([offsets @ offsets.T, -(offsets @ rows[0])])
    for k in range(len(system)):  # positive definite, so no pivot is zero
        pivot = system[k] / system[k, k]
        system -= np.outer(system[:, k], pivot)
        system[k] = pivot
    return np.append(mpq(1) - system[:, -1].sum(), system[:, -1])
