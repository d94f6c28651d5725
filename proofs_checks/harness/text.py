"""Text that has amounts in it. It can be joined, printed and logged, but never looked at."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn

from proofs_checks.harness.posing import Number, acts_as, converted, is_amount
from proofs_checks.harness.stage import CURRENT, StandIn, Trait, give_up, on_stage
from proofs_checks.harness.user_code import users_line

_GIVING_TEXT = {
    "capitalize", "center", "expandtabs", "ljust", "lower", "lstrip", "replace", "rjust", "rstrip",
    "strip", "title", "upper", "zfill",
}  # fmt: skip
_FIXED_POINT = re.compile(r"\.(\d+)f")


def _refuse(*_: object) -> NoReturn:
    give_up("text that was made from an amount is looked at")


class Text(StandIn):
    """`sample` is what it says at the sample point. `amount` is set if it says nothing else."""

    __slots__ = ("_amount", "_sample", "_spec")

    def __init__(self, sample: str, amount: Number | None = None, spec: str = "") -> None:
        self._sample, self._amount, self._spec = sample, amount, spec

    def _poses_as(self) -> type:
        return str

    def __str__(self) -> str:
        if stage := CURRENT.stage:
            if not stage.rendering:
                _refuse()
            stage.rendered += 1
        return self._sample

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __add__(self, other: Any) -> Any:
        return joined("", [self, other])

    def __radd__(self, other: Any) -> Any:
        return joined("", [other, self])

    def __mod__(self, values: Any) -> Any:
        return Text(self._sample)

    def __deepcopy__(self, memo: object) -> "Text":
        return self

    def __getattr__(self, name: str) -> Any:
        if name in _GIVING_TEXT:
            return lambda *_: Text(self._sample)
        if hasattr(str, name):
            _refuse()
        raise AttributeError(f"'str' object has no attribute {name!r}")

    __eq__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = __len__ = __bool__ = _refuse
    __iter__ = __contains__ = __getitem__ = __float__ = __int__ = __reduce_ex__ = _refuse


def is_text(thing: object) -> bool:
    return type(thing) is Text


def rendered(render: Callable[..., str], *arguments: Any, **options: Any) -> str | Text:
    """The text that `render` makes, hidden if an amount went into it."""
    stage = on_stage()
    before = stage.rendered
    stage.rendering += 1
    try:
        text = render(*arguments, **options)
    finally:
        stage.rendering -= 1
    return Text(text) if stage.rendered > before else text


def formatted(thing: Any, spec: Any = "") -> str | Text:
    if is_text(thing) and not spec:
        return thing  # type: ignore[no-any-return]
    text = rendered(format, thing, spec)
    return Text(text._sample, thing, spec) if type(text) is Text and is_amount(thing) else text


def joined(separator: str, parts: Iterable[Any]) -> str | Text:
    parts = list(parts)  # a generator is the user's logic, which must not see text
    return rendered(lambda: separator.join([str(p) if is_text(p) else p for p in parts]))


def read_back(text: Text, kind: type) -> Any:
    """`float(str(x))`, `Decimal(f"{x:.2f}")` and the like."""
    amount, stage = text._amount, on_stage()
    if amount is None or (kind is int and acts_as(amount) is not int):
        _refuse()
    stage.traits.add(Trait.TYPED)
    if digits := _FIXED_POINT.fullmatch(text._spec):
        return converted(round(amount, int(digits[1])), kind)
    if text._spec:
        _refuse()
    if acts_as(amount) is Fraction and kind is not Fraction:
        stage.unfit = f"{users_line()}: {kind.__name__} cannot read text such as '1/3'"
        raise TypeError(stage.unfit)
    return converted(amount, kind)
