import json
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from verified_clinch.cli import app
from verified_clinch.files.examples import example_files

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[1]
CLINCH = [sys.executable, "-m", "verified_clinch"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# For mutation testing, where only the failure matters.
settings.register_profile(
    "unshrunk", settings.get_profile("seeded"), phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for the shipped examples."""
    for path in example_files():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def clinch(folder):
    """Run a command line. `fresh` gives it a process of its own."""

    def invoke(line, fresh=False, stdin=None):
        arguments = shlex.split(line)
        if fresh:
            done = subprocess.run(
                [*CLINCH, *arguments], capture_output=True, text=True, input=stdin, timeout=300
            )
            code = done.returncode
        else:
            done = CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)
            code = done.exit_code
        document = json.loads(done.stdout) if "--json" in arguments and done.stdout else None
        return SimpleNamespace(code=code, out=done.stdout, err=done.stderr, json=document)

    return invoke
