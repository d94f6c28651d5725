"""What all charts share. Floats appear here, where they only place ink."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq
from markupsafe import Markup

from proofs_checks.model.printable import printable

BLUE, PALE, ORANGE, RED, GREY, INK = (
    "#2b6cb0",
    "#bcd6f0",
    "#d9730d",
    "#c0392b",
    "#d5d9de",
    "#1f2933",
)
# A phone shows this width at about its natural size, and a desktop shows two side by side.
_WIDTH = 4.4
_STYLE: Any = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "verified-clinch",
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#7b8794",
    "legend.frameon": False,
}


def matplotlib() -> Any:
    """Matplotlib, which we need no backend of. It fails to load if MPLBACKEND names one that is
    not installed here, as that of a notebook in another environment is."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib as library
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            library.rcParams["backend"] = backend  # for the caller's own plots
    return library


@dataclass
class Chart:
    title: str
    caption: str
    svg: Markup = Markup()  # noqa: RUF009  (it is immutable)

    @contextmanager
    def axes(self, height: float) -> Iterator[Any]:
        """Axes to draw on, which become `svg` at the end of the block."""
        import warnings

        rc_context = matplotlib().rc_context
        from matplotlib.figure import Figure

        # The browser sets the text, so a glyph that Matplotlib's font lacks is no concern.
        with rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
            figure = Figure(figsize=(_WIDTH, height), layout="constrained")
            yield (axes := figure.add_subplot())
            if axes.get_legend_handles_labels()[0]:
                figure.legend(
                    loc="outside upper center", ncols=3, columnspacing=1.2, handletextpad=0.4
                )
            metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            figure.savefig(buffer := io.StringIO(), format="svg", metadata=metadata)
        document = buffer.getvalue()
        self.svg = Markup(document[document.index("<svg") :])  # Matplotlib has escaped the text


def approximate(amount: Any) -> float:
    return float(max(min(mpq(amount), 10**150), -(10**150)))


def label(name: str, most: int = 16) -> str:
    name = printable(name)
    return name if len(name) <= most else name[: most - 1] + "\u2026"


def name_rows(axes: Any, labels: list[str]) -> None:
    """One row for each label, the first on top."""
    axes.set_yticks(range(len(labels)), labels, fontsize=9 if len(labels) <= 20 else 8.5)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", labeltop=len(labels) > 30)
    axes.grid(axis="x", color=GREY, linewidth=0.5)
    axes.set_axisbelow(True)


def rows_height(rows: int) -> float:
    return 1.0 + rows * (0.42 if rows <= 6 else 0.24 if rows <= 20 else 0.14)
