"""The list of what a user's code may touch. Whatever is not on it makes a proof undecided.

Python code of anyone's needs no entry, as it is watched in turn while it runs.
"""

import sys
from functools import lru_cache, partial
from types import (
    BuiltinFunctionType,
    FunctionType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import Any

from proofs_checks.harness.user_code import is_ours, is_users


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# All of these libraries' functions and classes compute from their arguments alone.
PURE = _words("""
    abc array bisect cmath collections collections_abc contextlib copy copyreg dataclasses decimal
    enum fractions functools gmpy2 graphlib hashlib heapq itertools json keyword logging math
    numbers operator pprint queue re reprlib sitebuiltins sre statistics string struct textwrap
    types typing warnings weakref weakrefset contextvars
""")
# Of these, only the functions and classes named. `random` has stand-ins for all that it gives.
_PARTLY = {
    "builtins": _words("""
        __build_class__ abs all any ascii bin bool bytearray bytes callable chr classmethod complex
        delattr dict dir divmod enumerate filter float format frozenset getattr hasattr hash hex id
        int isinstance issubclass iter len list locals map max min next object oct ord pow print
        property range repr reversed round set setattr slice sorted staticmethod str sum super
        tuple type vars zip
    """),
    "datetime": _words("date datetime time timedelta timezone"),
    "sys": _words("exc_info exit getrecursionlimit intern setrecursionlimit"),
    "thread": _words("allocate_lock lock RLock"),
    "threading": _words("RLock"),
    "scipy": _words("linear_sum_assignment"),
    "numpy": _words("""
        all allclose amax amin any append arange argmax argmin argpartition argsort argwhere around
        array array_equal asanyarray asarray atleast_1d atleast_2d average bincount bool bool_
        broadcast_to clip column_stack concatenate copy count_nonzero cumprod cumsum delete diag
        diagonal diff dot dtype empty empty_like errstate expand_dims eye finfo flatnonzero flip
        fliplr flipud float32 float64 fromiter full full_like geomspace hstack identity iinfo inner
        insert int32 int64 interp isclose isin isscalar issubdtype ix_ lexsort linspace logspace max
        mean median meshgrid min nan_to_num ndenumerate ndim ndindex nonzero ones ones_like outer
        partition percentile prod ptp quantile ravel repeat reshape roll round searchsorted
        setdiff1d shape size sort squeeze stack std sum take take_along_axis tile trace transpose
        tril triu unique unravel_index var vstack where zeros zeros_like
    """),
}
# What the types above offer that looks outside after all, or at identity.
_EXCEPT = _words("""
    now today utcnow fromtimestamp timestamp astimezone tofile dump ctypes is_ is_not chdir
""")
_CONSTANTS = {
    "sys": _words("float_info maxsize version_info"),
    "os": _words("linesep sep"),
    "numpy": _words("e euler_gamma inf nan newaxis pi"),
}
_WHAT_IT_IS = {
    "the time is read": "time datetime calendar",
    "a file or the system is looked at": "io os posix nt posixpath genericpath pathlib shutil",
    "randomness is used that cannot be steered": "random numpy.random secrets uuid",
    "a program is run": "subprocess",
    "threads are used": "thread threading concurrent multiprocessing asyncio",
}
GATED = ("numpy", "numpy.random", "scipy")  # their Python code is not watched, but listed
_COMPILED_METHODS = (MethodDescriptorType, WrapperDescriptorType)
_WRAPPERS = (partial, staticmethod)
_BOUND = (BuiltinFunctionType, MethodWrapperType)


def library_named(module: str | None) -> str:
    if module and module.startswith("numpy.random"):
        return "numpy.random"
    return (module or "").partition(".")[0].lstrip("_")


def library_of(thing: Any) -> str:
    """The library that a function, a method or a class comes from."""
    kind = type(thing)
    if kind is FunctionType or (kind is MethodType and type(thing.__func__) is FunctionType):
        return library_named(thing.__globals__.get("__name__"))  # a wrapper copies `__module__`
    if kind is MethodType or kind in _BOUND:
        owner = thing.__self__
        if owner is not None and not isinstance(owner, ModuleType):
            thing = _defining(owner if isinstance(owner, type) else type(owner), thing.__name__)
    elif kind in _COMPILED_METHODS:
        thing = thing.__objclass__
    elif kind.__name__ in ("partial", "_lru_cache_wrapper", "ufunc"):
        thing = kind
    return library_named(getattr(thing, "__module__", None))


def _defining(kind: type, name: str) -> type:
    return next((base for base in kind.__mro__ if name in vars(base)), kind)


def objection_to(library: str, name: str) -> str:
    if name in ("environ", "getenv", "environb", "_Environ"):
        return "the environment is read"
    if name == "urandom":
        library = "random"
    known = (what for what, libraries in _WHAT_IT_IS.items() if library in libraries.split())
    title = name if library in ("builtins", "") else f"{library}.{name}"
    return f"{next(known, 'something is used that is not known to be pure')} ({title})"


@lru_cache(maxsize=4096)
def _compiled_base(kind: type) -> type | None:
    """The first of a class's compiled ancestors whose workings we do not know."""
    for base in kind.__mro__:
        library = library_named(getattr(base, "__module__", None))
        compiled = any(
            getattr(
                member, "__objclass__" if type(member) in _COMPILED_METHODS else "__self__", None
            )
            is base
            for member in vars(base).values()
            if type(member) in (*_COMPILED_METHODS, BuiltinFunctionType)
        )
        built_in = library == "builtins" and base.__name__ not in (
            "memoryview",
            "callable_iterator",
        )
        known = library in PURE or library in ("numpy", "numpy.random", "random", "datetime")
        if compiled and not (built_in or known or base.__name__ in _PARTLY.get(library, ())):
            return base
    return None


def _objection_to_the_class(kind: Any) -> str | None:
    base = _compiled_base(kind)
    return objection_to(library_named(base.__module__), base.__name__) if base else None


def objection_to_using(thing: Any) -> str | None:
    """Why the code may not hold this object, or None if it may. What is inside is not looked at."""
    kind = type(thing)
    if kind is FunctionType or kind is MethodType:
        code = getattr(thing, "__code__", None)
        watched = code and (is_users(code.co_filename) or is_ours(code.co_filename))
        if watched and library_of(thing) not in GATED:
            return None
    elif issubclass(kind, type):
        return None
    elif not callable(thing) or type(kind.__call__) is FunctionType or kind in _WRAPPERS:
        return _objection_to_the_class(kind)
    return objection_to_calling(thing)


def objection_to_calling(thing: Any) -> str | None:
    library, name = library_of(thing), getattr(thing, "__name__", type(thing).__name__)
    if isinstance(thing, type) and library not in ("numpy", "numpy.random"):
        return _objection_to_the_class(thing)
    owner = getattr(thing, "__self__", None)
    method = type(thing) in _COMPILED_METHODS or not (
        owner is None or isinstance(owner, ModuleType)
    )
    if library in ("random", "numpy.random"):
        fine = name in ("default_rng", "RandomState", "seed") or (method and owner is not None)
    else:
        whole_type = (method or type(thing).__name__ == "ufunc") and library in _PARTLY
        fine = library in PURE or whole_type or name in _PARTLY.get(library, ())
        fine &= library != "scipy" or not method
    return None if fine and name not in _EXCEPT else objection_to(library, name)


def objection_to_reading(module: ModuleType, name: str, value: object) -> str | None:
    """Why the code may not read this datum of one of Python's or NumPy's modules."""
    library = library_named(module.__name__)
    if library not in sys.stdlib_module_names and library not in ("numpy", "scipy"):
        return None
    if library in PURE or library == "builtins" or name in _CONSTANTS.get(library, ()):
        return None
    constant = name.isupper() and isinstance(value, int | float | str)
    return None if constant else objection_to(library, name)
