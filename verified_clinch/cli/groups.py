"""Lists of options that several commands share, each written once as a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any


def spelt_out(command: Callable[..., int]) -> Callable[..., int]:
    """The command as Typer must see it, with each dataclass replaced by its fields."""
    groups, parameters = {}, list[inspect.Parameter]()
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(group := parameter.annotation, type) and is_dataclass(group):
            groups[name] = group
            parameters += inspect.signature(group).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flat(**options: Any) -> int:
        filled = {
            name: group(**{field.name: options.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        return command(**options, **filled)

    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in parameters]
    flat.__dict__["__signature__"] = inspect.Signature(keywords)
    flat.__annotations__ = {p.name: p.annotation for p in parameters}
    return flat
