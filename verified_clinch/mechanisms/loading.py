"""From what a user names as a mechanism to something that any worker can load."""

import hashlib
import linecache
import pickle
import secrets
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from importlib import import_module, invalidate_caches
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from proofs_checks.harness.mechanism import Mechanism
from proofs_checks.harness.own_clock import OwnClock
from proofs_checks.harness.user_code import OWN_PACKAGES, file_of, raised_at
from proofs_checks.harness.users_function import UsersFunction
from proofs_checks.harness.watch import ONE_AT_A_TIME
from proofs_checks.model.errors import InputError, located, quoted, unknown
from proofs_checks.model.money import Exact
from proofs_checks.proof.question import Loader
from verified_clinch.files.text import read_bytes
from verified_clinch.mechanisms import BUILT_IN
from verified_clinch.mechanisms.clinching import clinching

MechanismLike: TypeAlias = str | Callable[..., Any]

_ALIASES = {
    "second_price": "vcg",
    "first_price": "pay_as_bid",
    "gsp": "generalized_second_price",
    "generalised_second_price": "generalized_second_price",
}
_THIS_PROCESS = secrets.token_hex(8)
_MOST_KEPT = 8
_loaded: dict[str, Mechanism] = {}  # by the loader's ticket, the oldest first
_brought_in: set[str] = set()  # the user's modules that loading has imported


@dataclass(frozen=True)
class ClockLoader:
    tick: Exact | None = None

    def __call__(self) -> Mechanism:
        return OwnClock(partial(clinching, tick=self.tick))


def on_the_grid(load: Loader, tick: Exact | None) -> Loader:
    return ClockLoader(tick) if isinstance(load, ClockLoader) else load


@dataclass(frozen=True)
class _BuiltIn:
    name: str

    def __call__(self) -> Mechanism:
        return _built_in(self.name)


@cache
def _built_in(name: str) -> Mechanism:
    return UsersFunction(getattr(import_module(f"verified_clinch.mechanisms.{name}"), name))


@dataclass(frozen=True, kw_only=True)
class _OncePerProcess(ABC):
    """Each job has a ticket of its own, so it never gets what an earlier job left in a worker."""

    ticket: str = field(default_factory=partial(secrets.token_hex, 8))
    origin: str = _THIS_PROCESS

    def __call__(self) -> Mechanism:
        with ONE_AT_A_TIME:
            if self.ticket not in _loaded:
                if len(_loaded) >= _MOST_KEPT:
                    del _loaded[next(iter(_loaded))]
                _loaded[self.ticket] = self._load()
            return _loaded[self.ticket]

    @abstractmethod
    def _load(self) -> Mechanism: ...

    def _forget_old_modules(self) -> None:
        """They may have been edited since. In the user's own process, hers stay as she has them."""
        stale = _brought_in if self.origin == _THIS_PROCESS else _users_modules().keys()
        for name in stale - {"__main__", "__mp_main__"}:
            sys.modules.pop(name, None)
        _brought_in.clear()
        invalidate_caches()


@dataclass(frozen=True)
class _Named(_OncePerProcess):
    """A function in a module, or in a file. The file travels as its text, for workers elsewhere."""

    place: str
    function: str
    folder: str
    source: str | None = None

    def _load(self) -> Mechanism:
        self._forget_old_modules()
        with located(self.place), redirect_stdout(sys.stderr), _importing_from(self.folder):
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
        return UsersFunction(function, self.folder)

    def _executed(self, source: str) -> ModuleType:
        filename = str(Path(self.folder, Path(self.place).name))
        linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
        # It stays registered, as a class that is made during a call looks its module up.
        name = f"_users_{hashlib.sha256(filename.encode(errors='replace')).hexdigest()[:8]}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = filename
        exec(compile(source, filename, "exec", dont_inherit=True), vars(module))
        return module


@contextmanager
def _importing_from(folder: str) -> Iterator[None]:
    """Only for so long, or a file there could take the place of a library that we import later."""
    search, writing, before = list(sys.path), sys.dont_write_bytecode, set(sys.modules)
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # a cached copy outlives an edit that is made within a second
    try:
        yield
    finally:
        added = [entry for entry in sys.path if entry not in (*search, folder)]
        sys.path[:], sys.dont_write_bytecode = [*search, *added], writing
        _brought_in.update(
            name for name in _users_modules().keys() - before if not name.startswith("_users_")
        )


def _users_modules() -> dict[str, ModuleType]:
    ours = tuple(package.name for package in OWN_PACKAGES)
    return {
        name: module
        for name, module in list(sys.modules.items())
        if (file_of(module) or "").endswith(".py") and name.partition(".")[0] not in ours
    }


@dataclass(frozen=True)
class _Given(_OncePerProcess):
    function: Callable[..., Any]

    def _load(self) -> Mechanism:
        return UsersFunction(self.function)


@dataclass(frozen=True)
class _Pickled(_OncePerProcess):
    function: bytes

    def _load(self) -> Mechanism:
        self._forget_old_modules()
        return UsersFunction(pickle.loads(self.function))


def _pickled(function: Callable[..., Any]) -> bytes:
    """The function as it is now. Importing it afresh would lose what was changed since."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [m for name, m in _users_modules().items() if m.__name__ == name not in registered]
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
    if not colon or mechanism.endswith(".py"):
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
