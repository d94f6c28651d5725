"""Results in the terminal. Users' names are printed as text, never as markup or control codes."""

import io
import re
from collections.abc import Iterable, Mapping

from rich.console import Console
from rich.table import Table
from rich.text import Text

from proofs_checks.checks.verdict import Verdict
from proofs_checks.model.printable import printable
from verified_clinch.report.summary import Summary
from verified_clinch.report.words import market_in_words

_STYLES = {"holds": "green", "proved": "green", "violated": "bold red", "undecided": "yellow"}
_INDENT = " " * 4


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which means "violated"


class Terminal:
    def __init__(self, console: Console | None = None) -> None:
        self._console = console or _Console()
        if not self._console.is_terminal:
            self._console.width = 400  # a file or a pipe has no edge to wrap at
        self._rounded = False

    def _text(self, words: str, style: str = "") -> Text:
        self._rounded |= bool(re.search(r"~-?\d", words))
        return Text(printable(words), style)

    def line(self, words: str = "", style: str = "") -> None:
        self._console.print(self._text(words, style), soft_wrap=True)

    def section(self, title: str, lines: Iterable[str]) -> None:
        self.line()
        self.line(title, "bold")
        for words in lines:
            self.line(f"  {words}")

    def result(self, summary: Summary, checks: Mapping[str, Verdict]) -> None:
        self.line(summary.title, "bold")
        if summary.table:
            self.line()
            self._table(summary)
        if summary.lines:
            self.line()
        for words in summary.lines:
            self.line(words)
        self.line()
        self._checks(checks)
        for title, lines in summary.appendix.items():
            self.section(title, lines)
        if self._rounded:
            self.line()
            self.line("~ marks a rounded number; --json is exact.", "dim")

    def _table(self, summary: Summary) -> None:
        table = Table(box=None, pad_edge=False)
        for heading in summary.table:
            table.add_column(
                heading, justify="left" if summary.is_text(heading) else "right", overflow="fold"
            )
        for row in summary.rows:
            table.add_row(*map(self._text, row))
        for segments in self._console.render_lines(table, pad=False):
            line = Text.assemble(*((part.text, part.style or "") for part in segments))
            line.rstrip()
            self._console.print(line, soft_wrap=True)

    def _checks(self, checks: Mapping[str, Verdict]) -> None:
        """Claims with the same verdict, for the same reason, share their lines."""
        groups: dict[tuple[object, ...], list[str]] = {}
        for name, verdict in checks.items():
            groups.setdefault((verdict.status, verdict.message, verdict.reason), []).append(name)
        width = max(len(verdict.status) for verdict in checks.values())
        for names in groups.values():
            verdict = checks[names[0]]
            status = Text(
                verdict.status.replace("_", " ").ljust(width), _STYLES.get(verdict.status, "dim")
            )
            for name in names:
                self._console.print(Text.assemble(status, "  ", self._text(name)), soft_wrap=True)
            if words := verdict.message or verdict.reason:
                self.line(_INDENT + words)
            if market := (verdict.witness or {}).get("market"):
                for label, words in zip(("buyers", "supply"), market_in_words(market), strict=True):
                    self.line(f"{_INDENT}{label}: {words}")


def as_text(summary: Summary, checks: Mapping[str, Verdict]) -> str:
    terminal = Terminal(
        Console(file=(buffer := io.StringIO()), force_terminal=False, force_jupyter=False)
    )
    terminal.result(summary, checks)
    return buffer.getvalue().rstrip()
