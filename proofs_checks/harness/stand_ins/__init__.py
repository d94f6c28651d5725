"""What stands in for a library while a user's code runs: a module for each library."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeAlias

from proofs_checks.harness.stage import Stage

# Each module has `stand_in(function, stage)`, which gives None if none is needed.
_Chooser: TypeAlias = Callable[[Any, Stage], Any]

_BY_LIBRARY = {
    "builtins": "for_builtins",
    "collections": "for_builtins",
    "pprint": "for_builtins",
    "math": "for_numbers",
    "decimal": "for_numbers",
    "fractions": "for_numbers",
    "statistics": "for_numbers",
    "functools": "for_functools",
    "random": "for_random",
    "numpy": "for_numpy",
    "numpy.random": "for_numpy_random",
    "scipy": "for_scipy",
}
_choosers: dict[str, _Chooser] = {}


def stand_in(library: str, function: Any, stage: Stage) -> Any:
    if library not in _BY_LIBRARY:
        return None
    if library not in _choosers:  # only now, as NumPy takes long to import
        _choosers[library] = import_module(f"{__name__}.{_BY_LIBRARY[library]}").stand_in
    return _choosers[library](function, stage)
