"""What one buyer gets and pays over a whole walk, as formulas: on some path, or in expectation."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from proofs_checks.model.money import Exact
from proofs_checks.proof.pieces import Path
from proofs_checks.symbolic.linear import (
    ONE,
    Form,
    Region,
    added,
    all_of,
    any_of,
    condition_text,
    form_text,
    names_in,
    number_text,
    renamed,
    scaled,
    sum_of,
)
from proofs_checks.symbolic.recorder import TIE
from proofs_checks.symbolic.solver import Solver
from proofs_checks.symbolic.volumes import Cell, cell_of, mentions_draws


class Shares:
    """The paths' unknowns get other `names` in all formulas. With `apart`, so do the orders of
    their ties, which two runs need not share."""

    def __init__(
        self, solver: Solver, paths: Sequence[Path], names: Mapping[str, str], apart: bool = False
    ) -> None:
        self._solver, self._paths = solver, paths
        texts = {condition_text(c) for path in paths for c in path.region}
        texts |= {atom for path in paths for form in path.payments for atom, _ in form}
        self.draws = any(map(mentions_draws, texts))
        ties = {x for text in texts if TIE in text for x in names_in(text) if x.startswith(TIE)}
        self._names = {**names, **{x: f"false_{x}" for x in ties if apart}}

    def on_some_path(self, buyer: int, fact: Callable[[Exact, str], str]) -> str:
        """That a fact is true of her units and payment. Paths that agree on those are joined."""
        bundles = defaultdict(list)
        for path in self._paths:
            bundles[path.units[buyer], path.payments[buyer]].append(path)
        options = []
        for paths in bundles.values():
            units, payment = paths[0].share(buyer)
            where = any_of([self._region(path.region) for path in paths])
            options.append(all_of([where, fact(units, self._text(payment))]))
        return any_of(options)

    def wherever(self, fact: Callable[[Path, Callable[[Form], str]], str]) -> str:
        return any_of(all_of([self._region(p.region), fact(p, self._text)]) for p in self._paths)

    # These raise `TangledError` unless the chance of each path is the same all over it.

    def expected(self, buyer: int, term: Callable[[Exact, str], str]) -> str:
        """The mean of a term that is linear in her units and her payment."""
        sums: dict[Region, tuple[Exact, Form]] = {}
        for path, cell in self._cells():
            (units, payment), (so_far, paid) = (
                path.share(buyer),
                sums.get(cell.rest, (0, {ONE: Fraction(0)})),
            )
            sums[cell.rest] = so_far + units * cell.probability, added(paid, cell.weighted(payment))
        return sum_of(
            f"(ite {self._region(rest)} {term(units, self._text(paid))} 0.0)"
            for rest, (units, paid) in sums.items()
        )

    def total_probability(self) -> str:
        sums: defaultdict[Region, Fraction] = defaultdict(Fraction)
        for _, cell in self._cells():
            sums[cell.rest] += cell.probability
        return sum_of(
            f"(ite {self._region(rest)} {number_text(p)} 0.0)" for rest, p in sums.items()
        )

    def always_within(self, buyer: int, budget: str) -> str:
        """Is true at least wherever no draw makes her pay more."""
        means = (
            (cell.rest, scaled(cell.weighted(path.share(buyer)[1]), 1 / cell.probability))
            for path, cell in self._cells()
        )
        return all_of(
            dict.fromkeys(
                f"(=> {self._region(rest)} (<= {self._text(mean)} {budget}))"
                for rest, mean in means
            )
        )

    def _cells(self) -> list[tuple[Path, Cell]]:
        return [(path, cell) for path in self._paths if (cell := cell_of(path.region)).probability]

    def _region(self, region: Region) -> str:
        return self._solver.region(region, self._names)

    def _text(self, form: Form) -> str:
        return renamed(form_text(form), self._names)
