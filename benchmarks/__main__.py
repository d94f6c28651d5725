"""Print the tables of docs/performance.md."""

import argparse
import os
import platform
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = ["runs", "grids", "proofs", "audits", "peers"]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
parser.add_argument(
    "--long", action="store_true", help="add the tenfold runs and the larger proofs"
)
arguments = parser.parse_args()
if strangers := set(arguments.parts) - set(PARTS):
    parser.error(f"unknown parts: {', '.join(strangers)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
with tempfile.TemporaryDirectory() as folder:
    for part in arguments.parts or PARTS:
        import_module(f"benchmarks.{part}").report(Path(folder), arguments.long)
