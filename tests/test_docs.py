"""Every code block of the manual is run, and prints what the manual shows."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.test_catalogue import KNOWN
from verified_clinch.claims import LIES, OUTCOME_CLAIMS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)

# Commands that take minutes are cut short by these arguments, and must then exit with this code.
CUT_SHORT = {
    "clinch prove": ("--timeout 1", 3),
    "pytest -v": ("--collect-only", 0),
    "python -m benchmarks": ("--help", 0),
}


def shell(command, cwd=None):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"capture_output": True, "text": True, "timeout": 600, "cwd": cwd}
    return subprocess.run(command, shell=True, env=os.environ | {"PATH": path}, **options)


def is_runnable(command):
    needs = {"node ": shutil.which("node"), "recheck": find_spec("cvc5")}
    return all(present for word, present in needs.items() if word in command)


def assert_prints(command, expected):
    done = shell(command)
    finds_a_violation = command.startswith("clinch") and "violated" in expected
    if re.match("clinch (prove|search|recheck)", command):
        # Which points Z3 picks may change with its version, and with them counts and examples.
        expected = re.sub(r"[\d,]+ paths|(?<=\n    ).*", "...", expected)
    pattern = ".*".join(map(re.escape, expected.split("...")))
    assert re.fullmatch(pattern, done.stdout, re.DOTALL), f"{command}\n{done.stdout}{done.stderr}"
    assert done.returncode == finds_a_violation, f"{command}\n{done.stderr}"


def assert_starts(line):
    """Installing is left to CI, which has the very same line."""
    if line.startswith("python3 -m venv"):
        assert line in (ROOT / ".ci" / "run").read_text()
        return
    command = line.rpartition("&& ")[2].removeprefix(".venv/bin/")
    if command.startswith("mutmut"):
        assert "[tool.mutmut]" in (ROOT / "pyproject.toml").read_text()
        return
    ((extra, code),) = [cut for start, cut in CUT_SHORT.items() if command.startswith(start)]
    assert shell(f"{command} {extra}", None if code else ROOT).returncode == code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_run_and_the_links_lead_somewhere(page, folder):
    text = page.read_text("utf-8")
    for language, title, body in BLOCK.findall(text):
        if title:
            (folder / title).write_text(body)
        elif language == "python":
            (folder / "block.py").write_text(body)
            printed = re.findall(r"^print\(.*\)  # (.*\n)", body, re.MULTILINE)
            assert_prints("python block.py", "".join(printed))
        elif language == "console":
            for command, expected in COMMAND.findall(body):
                if is_runnable(command):
                    assert_prints(command, expected)
        else:
            assert language == "sh"
            for line in body.splitlines():
                assert_starts(line)
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        content = (page.parent / target).read_text("utf-8", "ignore")
        headings = re.findall(r"^#+ (.*)", content, re.MULTILINE)
        assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_tables_of_claims_and_mechanisms_are_true():
    rows = re.findall(
        r"^\| `(\w+)`.*\| (.*) \|$", (ROOT / "docs/proving.md").read_text(), re.MULTILINE
    )
    listed = {
        name: set(re.findall(r"`(\w+)`", cell.partition("on request")[0])) for name, cell in rows
    }
    assert KNOWN.items() <= listed.items()
    commands = (ROOT / "docs/commands.md").read_text()
    assert all(f"| `{claim}` |" in commands for claim in (*OUTCOME_CLAIMS, *LIES))
