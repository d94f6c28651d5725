"""From what a user names as a mechanism to something that any worker can load."""

import linecache
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import reduce
from importlib import import_module
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.harness.user_code import is_installed, is_users, raised_at
from proofs_checks.harness.users_function import UsersFunction
from proofs_checks.model.errors import InputError, located, quoted, unknown
from verified_clinch.files.text import read_bytes
from verified_clinch.mechanisms import BUILT_IN
from verified_clinch.mechanisms.clinching import clinching

MechanismLike: TypeAlias = str | Callable[..., Any]
Loader: TypeAlias = Callable[[], Mechanism]

_IMPORTING = threading.RLock()  # a Dask worker loads in several threads
_ALIASES = {
    "second_price": "vcg",
    "first_price": "pay_as_bid",
    "gsp": "generalized_second_price",
    "generalised_second_price": "generalized_second_price",
}


@dataclass(frozen=True)
class ClockLoader:
    def __call__(self) -> Mechanism:
        return OwnClock(clinching)


@dataclass(frozen=True)
class _BuiltIn:
    name: str

    def __call__(self) -> Mechanism:
        module = import_module(f"verified_clinch.mechanisms.{self.name}")
        return UsersFunction(getattr(module, self.name))


@dataclass(frozen=True)
class _Named:
    """A function in a module, or in a file. The file travels as its text, for workers elsewhere."""

    place: str
    function: str
    folder: str
    source: str | None = None

    def __call__(self) -> Mechanism:
        with _IMPORTING, located(self.place), redirect_stdout(sys.stderr):
            if self.folder not in sys.path:
                sys.path.insert(0, self.folder)
            try:
                module = (
                    import_module(self.place)
                    if self.source is None
                    else self._executed(self.source)
                )
            except (Exception, SystemExit) as error:
                where = raised_at(error).removeprefix("the mechanism: ")
                raise InputError(f"cannot be loaded: {where}") from None
            try:
                function = reduce(getattr, self.function.split("."), module)
            except AttributeError:
                names = [name for name, thing in vars(module).items() if callable(thing)]
                raise unknown("function", self.function, names) from None
            if not callable(function):
                raise InputError(f"{self.function} is not a function")
        return UsersFunction(function)

    def _executed(self, source: str) -> ModuleType:
        filename = str(Path(self.folder, Path(self.place).name))
        linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
        module = sys.modules["_users_mechanism"] = ModuleType("_users_mechanism")
        module.__file__ = filename
        try:
            exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
        finally:
            del sys.modules["_users_mechanism"]
        return module


@dataclass(frozen=True)
class _Given:
    function: Callable[..., Any]

    def __call__(self) -> Mechanism:
        return UsersFunction(self.function)


@dataclass(frozen=True)
class _Pickled:
    function: bytes

    def __call__(self) -> Mechanism:
        return UsersFunction(pickle.loads(self.function))


def _pickled(function: Callable[..., Any]) -> bytes:
    """The function as it is now. Importing it afresh would lose what was changed since."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and file.endswith(".py")
        and is_users(file)
        and not is_installed(file)
        and module.__name__ == name
        and name not in registered
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"the function cannot be sent to a worker ({error}); name it as path.py:function"
        ) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def loader_for(mechanism: MechanismLike, in_process: bool) -> Loader:
    if callable(mechanism):
        return _Given(mechanism) if in_process else _Pickled(_pickled(mechanism))
    if not isinstance(mechanism, str):
        raise InputError(f"{quoted(mechanism)} is neither a function nor a mechanism's name")
    place, colon, function = mechanism.rpartition(":")
    if not colon:
        if mechanism.endswith(".py"):
            raise InputError(f"name the function too, as in {mechanism}:my_function")
        name = mechanism.lower().replace("-", "_")
        if (name := _ALIASES.get(name, name)) not in BUILT_IN:
            raise unknown("mechanism", mechanism, BUILT_IN)
        return ClockLoader() if name == "clinching" else _BuiltIn(name)
    if not place.endswith(".py"):
        return _Named(place, function, str(Path.cwd()))
    with located(place):
        try:
            source = decode_source(read_bytes(place))
        except (SyntaxError, UnicodeError) as error:
            raise InputError(f"not Python source: {error}") from None
    return _Named(place, function, str(Path(place).resolve().parent), source)


def name_of(mechanism: MechanismLike) -> str:
    return mechanism if isinstance(mechanism, str) else getattr(mechanism, "__name__", "a function")
