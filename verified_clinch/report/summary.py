"""What to show of a result, apart from how: a title, a table and some sentences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from verified_clinch.report.drawing import Chart

MOST_ROWS = 200


@dataclass
class Summary:
    title: str
    table: dict[str, list[str]] = field(default_factory=dict)  # columns, by heading
    lines: list[str] = field(default_factory=list)
    appendix: dict[str, Iterable[str]] = field(default_factory=dict)  # for the terminal, by title
    leads: bool = False  # on a page too, the table comes first

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.table.values(), strict=True))

    @staticmethod
    def is_text(heading: str) -> bool:
        return heading in ("buyer", "delivery", "claim", "violation", "best lie")


class Exhibits(NamedTuple):
    """What a page has beside the verdicts."""

    summary: Summary
    charts: Sequence["Chart"] = ()
    tables: Sequence[Summary] = ()
    steps: Sequence[str] = ()


def left_out(number: int, most: int, what: str) -> list[str]:
    return [f"{number - most:,} more {what} are not shown; --json has them all."] * (number > most)
