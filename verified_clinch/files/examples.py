"""The examples that ship with the package."""

from pathlib import Path

from proofs_checks.model.errors import unknown
from proofs_checks.model.market import Market
from verified_clinch.files.markets import load_market

FOLDER = Path(__file__).parents[1] / "examples"


def example_files() -> list[Path]:
    return sorted(path for path in FOLDER.iterdir() if path.is_file())


def example(name: str) -> Market:
    """A small market of one kind: multi_unit, matching, ad_slots, network or table."""
    markets = {path.stem: path for path in FOLDER.glob("*.json")}
    if name not in markets:
        raise unknown("example", name, sorted(markets))
    return load_market(markets[name])
