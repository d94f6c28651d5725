"""What watched code does in place of its own instructions. Outside a proof, they change nothing."""

from collections.abc import Callable
from typing import Any

from proofs_checks.harness.containers import Set, Table, filled
from proofs_checks.harness.instrument import hook
from proofs_checks.harness.posing import is_amount, is_number
from proofs_checks.harness.stage import CURRENT, Trait, give_up
from proofs_checks.harness.text import formatted, is_text, joined, rendered
from proofs_checks.symbolic.recorder import ENDLESS

MOST_BRANCHES = 2_000_000

_CONVERSIONS: dict[int, Callable[[object], str]] = {1: str, 2: repr, 3: ascii}


def _on_symbols() -> bool:
    return bool(CURRENT.stage and CURRENT.stage.symbolic)


def _mark(branch: int) -> None:
    if stage := CURRENT.stage:
        if len(stage.trail) >= MOST_BRANCHES:
            give_up(ENDLESS, "--max-value")
        stage.trail.append(branch)


def _named(value: Any) -> Any:
    return CURRENT.stage.guard.named(value) if CURRENT.stage else value


def _attribute(pair: tuple[Any, str]) -> Any:
    value = getattr(*pair)
    return CURRENT.stage.guard.attribute(value, *pair) if CURRENT.stage else value


def _taken(triple: tuple[Any, Any, str]) -> Any:
    return CURRENT.stage.guard.attribute(*triple) if CURRENT.stage else triple[0]


def _imported(module: Any) -> Any:
    return CURRENT.stage.guard.imported(module) if CURRENT.stage else module


def _called(function: Any) -> Any:
    return CURRENT.stage.guard.substitute(function) if CURRENT.stage else function


def _identity(pair: tuple[Any, Any]) -> None:
    first, second = pair
    amounts = any(map(is_amount, pair)) and all(map(is_number, pair))
    if amounts and first is not second and first == second:
        give_up("amounts are told apart by identity, though equal ones may be one object")


def _field(triple: tuple[Any, Any, int]) -> Any:
    value, spec, conversion = triple
    convert = _CONVERSIONS.get(conversion)
    if not _on_symbols():
        return format(convert(value) if convert else value, spec)
    return formatted(rendered(convert, value) if convert else value, spec)


def _shown(text: Any) -> Any:
    """Python takes only a real string from `__str__`. Whoever asked for it hides it again."""
    return str(text) if is_text(text) and CURRENT.stage and CURRENT.stage.rendering else text


def _typed(function: Any) -> Any:
    if CURRENT.stage:
        CURRENT.stage.traits.add(Trait.TYPED)
    return function


def _percent(pair: tuple[Any, Any]) -> Any:
    left, right = pair
    return rendered(left.__mod__, right) if type(left) is str and _on_symbols() else left % right


def _map(flat: tuple[Any, ...]) -> Any:
    pairs = list(zip(flat[::2], flat[1::2], strict=True))
    # Python builds a function's defaults in this way too, and needs a real dictionary for those.
    named = pairs and all(type(key) is str for key, _ in pairs)
    return dict(pairs) if named or not CURRENT.stage else filled(Table(), pairs)


_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "mark": _mark,
    "named": _named,
    "attribute": _attribute,
    "taken": _taken,
    "imported": _imported,
    "called": _called,
    "identity": _identity,
    "field": _field,
    "string": lambda parts: joined("", parts) if _on_symbols() else "".join(parts),
    "percent": _percent,
    "shown": _shown,
    "typed": _typed,
    "set": lambda members: Set(members) if CURRENT.stage else set(members),
    "map": _map,
    "add": lambda pair: pair[1].add(pair[0]),
    "update": lambda pair: pair[1].update(pair[0]),
    "put": lambda triple: triple[2].__setitem__(*triple[:2]),
    "keywords": dict,
}
HOOKS = {name: hook(function) for name, function in _FUNCTIONS.items()}
