"""What all results have in common."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from proofs_checks.checks.verdict import Verdict
from verified_clinch.files.frames import frame_of
from verified_clinch.files.json_text import plain
from verified_clinch.files.markets import market_document
from verified_clinch.report.summary import Exhibits, Summary


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    witness = verdict.witness
    if witness and "market" in witness:
        witness = {**witness, "market": market_document(witness["market"])}
    parts = {"message": verdict.message, "reason": verdict.reason, "witness": witness}
    return {"status": verdict.status} | {key: part for key, part in parts.items() if part}


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    checks: Mapping[str, Verdict]

    @property
    def exit_code(self) -> int:
        """1 if a claim is violated, or else 3 if one is undecided, or else 0."""
        statuses = {verdict.status for verdict in self.checks.values()}
        return 1 if "violated" in statuses else 3 if "undecided" in statuses else 0

    @property
    def ok(self) -> bool:
        """Whether nothing is violated and nothing is undecided."""
        return self.exit_code == 0

    def __bool__(self) -> bool:
        """The same as `ok`, so that `assert prove(...)` cannot pass by accident."""
        return self.ok

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, with money as exact text."""
        return plain(self._document())

    def to_html(self) -> str:
        """What `--html` writes: one page that needs nothing else."""
        return self._page(standalone=True)

    def to_frame(self, *, exact: bool = True) -> Any:
        """The result's table as a pandas DataFrame. Money is `Fraction`s, or else floats."""
        return frame_of(self._rows(), exact)

    def _repr_html_(self) -> str:
        return self._page(standalone=False)

    def _page(self, standalone: bool) -> str:
        from verified_clinch.report.page import page

        return page(self._exhibits(), self.checks, self.exit_code, standalone)

    # The hooks by which each kind of result says what there is to show of it.

    def _document(self) -> dict[str, Any]:
        return {"checks": {name: verdict_document(v) for name, v in self.checks.items()}}

    def _rows(self) -> Iterable[Sequence[object]]:
        """A header, and the rows below it."""
        rows = [(name, v.status, v.message or v.reason) for name, v in self.checks.items()]
        return [("claim", "status", "message"), *rows]

    def _summary(self) -> Summary:
        return Summary("Checks")

    def _exhibits(self) -> Exhibits:
        return Exhibits(self._summary())

    def __str__(self) -> str:
        from verified_clinch.report.terminal import as_text

        return as_text(self._summary(), self.checks)

    def __repr__(self) -> str:
        statuses = ", ".join(f"{name}={verdict.status}" for name, verdict in self.checks.items())
        return f"<{type(self).__name__}: {statuses}>"


def document_of(result: Result) -> dict[str, Any]:
    """What `to_json` gives, but with its long parts as iterators."""
    return result._document()


def summary_of(result: Result) -> Summary:
    return result._summary()
