"""Finds the class attributes and global variables that an environment's `step` can reach.

The search reads the functions' bytecode, and does not call them. It starts with some names, such
as `step`. It looks up each known name in each known class and module. A function that it finds adds
the names that its code mentions, and the global variables that it uses. This goes on until nothing
new is found.

The search stays out of libraries. An installed package counts as a library unless it defines the
class of the environment or of an object in its attributes, or a base of such a class.
"""

from __future__ import annotations

import dis
import enum
import functools
import io
import sys
import threading
import types
import weakref
from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping
from contextvars import ContextVar
from gc import get_referents
from typing import Any, NamedTuple

import numpy as np

from shield.errors import UnusableModel
from shield.models.simulator.copying import kinds
from shield.models.simulator.locations import is_environment_code, is_installed_package

MISSING = object()
"""The value of a variable that does not exist."""

Found = tuple[Any, str]
"""An object, and the description of the variable in which it was found."""


class Variable(NamedTuple):
    """A class attribute or a global variable."""

    owner: Any
    """The class, or the dict of the module's global variables."""
    name: str
    description: str

    def namespace(self) -> Mapping[str, Any]:
        """Return the mapping in which the variable can be looked up."""
        return vars(self.owner) if isinstance(self.owner, type) else self.owner

    def value(self) -> Any:
        """Return the variable's present value, or MISSING."""
        return self.namespace().get(self.name, MISSING)


class Reachable:
    """The result of the search.

    Args:
        env: The real environment.
        code: The classes, modules and functions to start from. A lambda or an inner function is
            given as the pair of its code and its module's global variables.
        names: The names to start from.
        values: Other objects to start from.
        packages: Further installed packages that do not count as libraries.

    Attributes:
        variables: The variables that were found. They may hold data, or code such as a method.
        classes: The classes that were searched.
        objects: Each mutable object inside a variable, with the variable's description.
        generators: Each random generator inside a variable, with the variable's description.
        unchanging: The functions and named tuples. They need no watching themselves, but code may
            compare them with `is`, so a copy must hold the very same ones.

    Raises:
        UnusableModel: A variable holds the real environment, an iterator that may be advanced, or a
            method that caches its results.
    """

    def __init__(
        self,
        env: Any,
        code: list[Any],
        names: set[str],
        values: Iterable[Found],
        packages: Iterable[str] = (),
    ) -> None:
        self.variables: list[Variable] = []
        self.classes: list[type] = []
        self.objects: list[Found] = []
        self.generators: list[Found] = []
        self.unchanging: list[Any] = []
        self._env = env
        self._modules: list[types.ModuleType] = []
        self._names = set(names)
        self._iterator_variable: str | None = None
        self._seen: set[Any] = set()
        self._to_visit: deque[Found] = deque(values)

        bases = [base for kind in code if isinstance(kind, type) for base in kind.__mro__]
        self._own_packages = {*packages, *(package_of(base.__module__) for base in bases)}
        for item in code:
            if isinstance(item, tuple):
                self._read_code(*item)
            else:
                self._to_visit.append((item, "a variable of a function"))
        while self._to_visit:
            while self._to_visit:
                self._visit(*self._to_visit.popleft())
            self._look_up_names()
        may_advance_iterator = not self._names.isdisjoint(("next", "__next__", "send"))
        if self._iterator_variable and may_advance_iterator:
            self._refuse(
                f"{self._iterator_variable} holds an iterator, which copies would share with the "
                "real environment. Keep its position in an attribute of the instance"
            )

    def _refuse(self, reason: str) -> None:
        raise UnusableModel(reason)

    def _look_up_names(self) -> None:
        for kind in self.classes:
            for name, member in list(vars(kind).items()):
                if not self._may_be_used(kind, name, member):
                    continue
                if _is_unsoundly_cached(kind, member):
                    self._refuse(
                        f"the method {kind.__name__}.{name} has a cache from functools, which is "
                        "no part of the state, so a copy could be given a result from another "
                        "state. Keep the results in an attribute, or cache a function that takes "
                        "all it needs as arguments, without self"
                    )
                self._add(Variable(kind, name, f"the class attribute {kind.__name__}.{name}"))
        for module in self._modules:
            for name in self._names & vars(module).keys():
                self._add_global(vars(module), name)

    def _may_be_used(self, kind: type, name: str, member: Any) -> bool:
        """Say whether a step may use a member of a class."""
        # A copy is made without `__init__`, and its `close` and `render` do nothing. Any other
        # class's `render` is taken to serve the picture too, since such code often fills caches.
        is_of_the_environment = kind in type(self._env).__mro__
        if name == "render" or (is_of_the_environment and name in ("__init__", "close")):
            return False
        if name.startswith("__") and name.endswith("__"):
            # Code calls a method such as `__eq__` without mentioning its name.
            return isinstance(member, types.FunctionType | _CACHED_FUNCTION)
        if isinstance(kind, enum.EnumType) and name == "_value2member_map_":
            return False  # Python keeps a cache of combined flags here.
        # With `getattr`, code can use a name that it does not mention.
        return name in self._names or "getattr" in self._names

    def _add_global(self, module_globals: dict[str, Any], name: str) -> None:
        description = f"the global variable {name!r} of {module_globals.get('__name__')}"
        self._add(Variable(module_globals, name, description))

    def _add(self, variable: Variable) -> None:
        key = (id(variable.owner), variable.name)
        if key in self._seen:
            return
        self._seen.add(key)
        self.variables.append(variable)
        self._to_visit.append((variable.value(), variable.description))

    def _read_code(self, code: types.CodeType, module_globals: dict[str, Any]) -> None:
        if is_library(str(module_globals.get("__name__")), self._own_packages):
            return
        names, global_names, imports = names_in(code)
        self._names |= names
        for name in imports:
            # The import may be absolute, or relative to the function's package.
            for full_name in name, f"{module_globals.get('__package__')}.{name}".rstrip("."):
                self._to_visit.append((sys.modules.get(full_name), f"the module {full_name}"))
        for name, is_assigned in global_names:
            if is_assigned or name in module_globals:
                self._add_global(module_globals, name)

    def _visit(self, value: Any, description: str) -> None:
        kind = type(value)
        if kind in kinds.OWN_RECIPE_TYPES or kind is float or id(value) in self._seen:
            return
        self._seen.add(id(value))
        if value is self._env:
            self._refuse(
                f"{description} holds the environment itself, so a copy's step would use the real "
                "environment. Let the code reach the environment through `self`"
            )
        elif issubclass(kind, kinds.SOURCES_OF_RANDOMNESS):
            self.generators.append((value, description))
        else:
            contents = self._contents(value, description)
            self._to_visit.extend((item, description) for item in contents)

    def _contents(self, value: Any, description: str) -> Iterable[Any]:
        """Note a value in the list where it belongs, and return the values that it holds."""
        kind = type(value)
        if issubclass(kind, type):
            if is_library(value.__module__, self._own_packages):
                return list(value.__bases__)
            self.classes.append(value)
            members = value.__members__.values() if isinstance(value, enum.EnumType) else ()
            return [*value.__bases__, *members]
        if issubclass(kind, types.ModuleType):
            if not is_library(value.__name__, self._own_packages):
                self._modules.append(value)
            return ()
        if kind is types.FunctionType:
            return self._function_contents(value)
        if issubclass(kind, _WRAPPER_TYPES):
            if issubclass(kind, tuple) and kind is not tuple:
                self.unchanging.append(value)
            return [item for item in get_referents(value) if type(item) is not types.ModuleType]
        if issubclass(kind, (_CACHED_FUNCTION, functools.cached_property)):
            # A cache may grow, so it is not guarded. But it may hold a generator.
            held = get_referents(value)
            held += [item for cache in held if type(cache) is dict for item in cache.values()]
            cached = [item for item in held if issubclass(type(item), kinds.SOURCES_OF_RANDOMNESS)]
            return [getattr(value, "__wrapped__", None), getattr(value, "func", None), *cached]
        if issubclass(kind, weakref.ref):
            return [value()]
        if issubclass(kind, threading.local):
            return [vars(value)]
        if kind is ContextVar:
            return [value.get(None)]
        if issubclass(kind, np.ndarray):
            self.objects.append((value, description))
            return list(value.flat) if value.dtype == object else ()
        if kinds.is_number_sequence(kind):
            self.objects.append((value, description))
            return ()
        # A member of an Enum may have attributes. Those of a Flag are caches that Python fills.
        if issubclass(kind, enum.Enum) and not issubclass(kind, enum.Flag):
            return [kind, vars(value)]
        if issubclass(kind, kinds.IMMUTABLE_TYPES + kinds.UNCOPIED_TYPES):
            return [kind]
        if is_wrapper_of(self._env, value):
            return [self._env]
        is_container = issubclass(kind, (list, dict, set, deque, types.CellType))
        if is_container or kind is types.SimpleNamespace or kinds.is_plain_class(kind):
            self.objects.append((value, description))
            attributes = list(vars(value).values()) if kind.__dictoffset__ else []
            if issubclass(kind, dict):  # `get_referents` may miss the values. See watch.py.
                attributes += dict.values(value)
            own_dict = vars(value) if kind.__dictoffset__ else None
            return [*attributes, *(item for item in get_referents(value) if item is not own_dict)]
        if issubclass(kind, Iterator) and not issubclass(kind, io.IOBase):
            self._iterator_variable = description
        return ()

    def _function_contents(self, function: Any) -> Iterator[Any]:
        self.unchanging.append(function)
        yield getattr(function, "__wrapped__", None)
        yield getattr(function, "registry", None)  # the variants of a `functools.singledispatch`
        if is_library(str(function.__globals__.get("__name__")), self._own_packages):
            return
        self._read_code(function.__code__, function.__globals__)
        if vars(function):
            yield vars(function)
        yield function.__defaults__
        yield from (function.__kwdefaults__ or {}).values()
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            if name != "__class__":  # `super()` uses this one
                description = f"the variable {name!r} that {function.__qualname__} has captured"
                self._to_visit.append((cell, description))


_CACHED_FUNCTION = type(functools.cache(len))
_WRAPPER_TYPES = (
    *(tuple, frozenset, property, staticmethod, classmethod, functools.partial),
    *(types.MethodType, types.BuiltinMethodType, types.MappingProxyType),
)
"""Objects of these types never change, but they hold others."""


def _is_unsoundly_cached(kind: type, member: Any) -> bool:
    """Say whether a method's cache could return, in one state, a result from another state."""
    method = member.fget if isinstance(member, property) else member
    # The cache finds its results by the object's hash. That is sound if the hash covers the data.
    return type(method) is _CACHED_FUNCTION and kinds.keeps_default(kind, "__hash__")


def is_wrapper_of(env: Any, value: Any) -> bool:
    """Say whether a value is one of the wrappers around an environment."""
    return hasattr(type(value), "unwrapped") and value.unwrapped is env


def is_library(module_name: str, own_packages: Container[str]) -> bool:
    """Say whether a module is a library. An installed package is one unless it is the user's."""
    if module_name == "builtins" or package_of(module_name) in sys.builtin_module_names:
        return True
    if _is_gymnasium_core(module_name):
        return True
    filename = getattr(sys.modules.get(module_name), "__file__", None) or ""
    if not is_environment_code(filename):
        return True
    return is_installed_package(filename) and package_of(module_name) not in own_packages


def package_of(module_name: str) -> str:
    """Return the top-level package of a module, such as "minigrid" for "minigrid.core.grid"."""
    return str(module_name).partition(".")[0]


def _is_gymnasium_core(module_name: str) -> bool:
    """Say whether a module is Gymnasium's, and holds none of the environments that come with it."""
    # gymnasium.envs.toy_text.taxi holds an environment, and gymnasium.envs.registration does not.
    holds_environments = module_name.startswith("gymnasium.envs.") and module_name.count(".") > 2
    return package_of(module_name) == "gymnasium" and not holds_environments


class _Names(NamedTuple):
    """The names that the code of a function mentions."""

    mentioned: set[str]
    global_names: set[tuple[str, bool]]
    """Each global name, with whether the code assigns to it."""
    imports: set[str]
    """The modules that the function itself imports."""


@functools.lru_cache(maxsize=4096)
def names_in(code: types.CodeType) -> _Names:
    found = _Names(set(code.co_names), set(), set())
    for instruction in dis.get_instructions(code):
        if instruction.opname.endswith("_GLOBAL"):
            found.global_names.add((instruction.argval, instruction.opname != "LOAD_GLOBAL"))
        elif instruction.opname == "IMPORT_NAME":
            found.imports.add(instruction.argval)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):  # an inner function or a comprehension
            inner = names_in(constant)
            found.mentioned.update(inner.mentioned)
            found.global_names.update(inner.global_names)
            found.imports.update(inner.imports)
    return found
