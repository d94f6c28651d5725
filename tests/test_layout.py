"""An underscore means private. The layers are held by import-linter."""

import ast

from tests.conftest import ROOT

# Python's own documented names.
PUBLIC = {"_replace", "_asdict", "_fields", "_getframe", "_exit"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in PUBLIC


def is_own(node):
    return ast.unparse(node) in ("self", "cls", "super()")


def strangers(source):
    """The underscore names that a module uses but does not define."""
    nodes = list(ast.walk(ast.parse(source)))
    own = {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    own |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    own |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and is_own(n.value)}
    used = {n.attr for n in nodes if isinstance(n, ast.Attribute)} - own
    used |= {alias.name for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names}
    return set(filter(is_private, used))


def test_no_module_reaches_into_anothers_underscore_names():
    paths = [*ROOT.glob("proofs_checks/**/*.py"), *ROOT.glob("verified_clinch/**/*.py")]
    assert paths
    assert not {path.name: found for path in paths if (found := strangers(path.read_text("utf-8")))}


def test_a_reach_is_noticed():
    assert strangers("from a import _b\nmarket._inside\nself._mine") == {"_b", "_inside"}
