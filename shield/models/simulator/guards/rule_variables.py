"""Finds and watches the variables that the user's rules read, apart from their argument.

Take the rule `lambda env: env.tile is LAVA or env.speed > config.limit`. It matters in three ways:

- The shield remembers the rule's answers, so it must forget them if `config.limit` changes.
- `LAVA` must be the very same object in a copy of the environment, or the rule would never fire.
- `tile` and `speed` may be properties of the environment, whose code reads further variables.

A rule often lives inside a training program, where `config` also has fields that change all the
time. So the shield follows each path in the rule's code (see paths.py), here `config.limit` and
`LAVA`. It watches all of the value at a path's end, but nothing beside the path. It checks for
changes only at a reset, and a change is no error.
"""

from __future__ import annotations

import functools
import inspect
import types
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any

from shield.errors import UnusableModel
from shield.models.simulator.copying.watch import Watch
from shield.models.simulator.guards.paths import Access, paths_in
from shield.models.simulator.guards.reachable import (
    MISSING,
    Found,
    Reachable,
    is_library,
    is_wrapper_of,
    names_in,
    package_of,
)
from shield.models.simulator.locations import is_environment_code

_Lookup = Callable[[], Any]
"""Returns the present value of a variable, an attribute or a dict's entry."""


class RuleVariables:
    """The variables that some rules read, as they were when this object was made.

    Args:
        env: The real environment.
        rules: The user's functions that are given copies of the environment.
        code: The classes and functions among the environment's attributes. See Reachable.

    Attributes:
        shared: The objects that the rules can reach, and that the environment holds too.

    Raises:
        UnusableModel: A rule uses the real environment.
    """

    def __init__(self, env: Any, rules: Sequence[Any], code: Iterable[Any]) -> None:
        paths = _PathFollower(env, rules)
        inside = _Inside(env, [type(env), *code], paths.names, paths.ends, paths.packages)
        self.shared: list[Found] = []
        unchanging = [(value, "a variable of a rule") for value in inside.unchanging]
        self._unshared = inside.objects + unchanging
        lookups = paths.lookups + [variable.value for variable in inside.variables]
        self._values = [(look_up, look_up()) for look_up in lookups]
        self._watch = Watch(value for value, _ in inside.objects)

    def has_changed(self) -> bool:
        """Say whether a variable has another value, or something inside one was changed."""
        is_same = all(_is_same(look_up(), old) for look_up, old in self._values)
        return not is_same or self._watch.has_changed()

    def note_shared(self, holds: Callable[[Any], bool], met_classes: Container[type]) -> None:
        """Add to `shared` each object that a rule can reach and that the environment now holds.

        Args:
            holds: Says whether a mutable object is among the environment's attributes.
            met_classes: The classes of the objects among those attributes.
        """
        unshared: list[Found] = []
        for value, description in self._unshared:
            # `holds` cannot answer for a named tuple, such as `LAVA = Tile("lava")`. So if the
            # environment holds any Tile, LAVA is shared in case it is among them. Sharing a tuple
            # without need does no harm.
            is_held = type(value) in met_classes and (isinstance(value, tuple) or holds(value))
            (self.shared if is_held else unshared).append((value, description))
        self._unshared = unshared


class _PathFollower:
    """Follows the paths of the rules, and of the functions and methods that those paths lead to.

    Attributes:
        lookups: A function for each variable and each step of a path, which returns its value.
        ends: The values at which the paths end. A rule may use anything inside them.
        names: All the names that the code mentions.
        packages: The packages that define the rules. They do not count as libraries.
    """

    def __init__(self, env: Any, rules: Sequence[Any]) -> None:
        self.lookups: list[_Lookup] = []
        self.ends: list[Found] = []
        self.names: set[str] = set()
        self.packages = {package_of(_module_of(rule)) for rule in rules}
        self._env = env
        self._read: set[tuple[int, int]] = set()
        for rule in rules:
            is_object = not isinstance(rule, types.FunctionType | types.MethodType)
            accesses = [Access("__call__", is_key=False)] if is_object else []
            self._follow(rule, accesses, "the object that is given as a rule")

    def _follow(self, value: Any, accesses: Sequence[Access], description: str) -> None:
        """Follow the rest of a path from a value, as far as that needs no code to be run."""
        self._refuse_real_environment(value, accesses, description)
        look_up = _lookup_for(value, accesses[0]) if accesses else None
        if look_up:
            self.lookups.append(look_up)
            self._follow_member(value, look_up(), accesses, description)
        elif isinstance(value, types.MethodType) and self._can_read(value.__func__):
            self._read_function(value.__func__, value.__self__)
        elif not accesses and self._can_read(value):
            self._read_function(value, MISSING)
        else:
            self.ends.append((value, description))

    def _follow_member(
        self, owner: Any, member: Any, accesses: Sequence[Access], description: str
    ) -> None:
        """Go on from the attribute or entry that the first of the accesses has found in `owner`."""
        is_data = accesses[0].is_key or not _is_bound_on_access(owner, accesses[0].name, member)
        method = member.fget if isinstance(member, property) else member
        if is_data:
            self._follow(member, accesses[1:], description)
        elif self._can_read(method):
            self._read_function(method, owner)
        else:  # A method that cannot be read may use any part of its object.
            self.ends.append((owner, description))

    def _can_read(self, function: Any) -> bool:
        """Say whether a value is a function of the user's, and one whose paths can be followed."""
        if type(function) is not types.FunctionType:
            return False
        code, module_name = function.__code__, str(function.__globals__.get("__name__"))
        if is_library(module_name, self.packages) or not is_environment_code(code.co_filename):
            return False
        # `super()` and `import` reach an object without loading a variable that holds it.
        return "super" not in code.co_names and not names_in(code).imports

    def _read_function(self, function: Any, owner: Any) -> None:
        """Follow the paths of a function. For a method, `owner` is the value of its `self`."""
        if (id(function), id(owner)) in self._read:
            return
        self._read.add((id(function), id(owner)))
        code, name = function.__code__, function.__qualname__
        self.names |= names_in(code).mentioned
        if vars(function):
            self.ends.append((vars(function), f"an attribute of {name}"))
        known: dict[str, _Lookup] = {
            variable: functools.partial(_contents_of, cell)
            for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True)
        }
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        for default in defaults:
            self._follow(default, (), f"a default argument of {name}")
        if owner is not MISSING and code.co_argcount:
            known[code.co_varnames[0]] = lambda: owner
        elif owner is not MISSING:  # A decorator's function takes `self` among its `*args`.
            self._follow(owner, (), f"the object that {name} is called on")
        for variable, is_global, accesses in paths_in(code):
            look_up = known.get(variable)
            if is_global:
                look_up = functools.partial(function.__globals__.get, variable, MISSING)
            if look_up:  # Any other variable is an argument or a local variable.
                self.lookups.append(look_up)
                self._follow(look_up(), accesses, f"the variable {variable!r} that {name} uses")

    def _refuse_real_environment(
        self, value: Any, accesses: Sequence[Access], description: str
    ) -> None:
        opens_wrapper = bool(accesses) and accesses[0].name in ("unwrapped", "get_wrapper_attr")
        if value is self._env or (opens_wrapper and is_wrapper_of(self._env, value)):
            raise UnusableModel(
                f"{description} leads to the real environment, but a rule is asked about future "
                "states. Let the rule reach the environment only through its argument"
            )


class _Inside(Reachable):
    """Finds what the ends of paths hold, and what the environment's methods that a rule calls use.

    Unlike the search for `step`, this one refuses nothing.
    """

    def _refuse(self, reason: str) -> None:
        pass


def _lookup_for(value: Any, access: Access) -> _Lookup | None:
    """Return the lookup for one step of a path, or None if the step would have to run code."""
    if access.is_key:
        return functools.partial(value.get, access.name, MISSING) if type(value) is dict else None
    member = inspect.getattr_static(value, access.name, MISSING)
    if isinstance(member, types.MemberDescriptorType):  # an attribute in `__slots__`
        return functools.partial(getattr, value, access.name, MISSING)
    if member is MISSING:
        return None
    return functools.partial(inspect.getattr_static, value, access.name, MISSING)


def _is_bound_on_access(value: Any, name: str, member: Any) -> bool:
    """Say whether an attribute is a property, a method or the like, which is given `self`."""
    is_descriptor = hasattr(type(member), "__get__")
    if isinstance(value, type):  # `Class.method` is a plain function, but a classmethod is bound.
        return is_descriptor and type(member) is not types.FunctionType
    return is_descriptor and member is inspect.getattr_static(type(value), name, MISSING)


def _contents_of(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # The variable has no value yet.
        return MISSING


def _is_same(value: Any, old: Any) -> bool:
    """Say whether a variable holds its old object, or an equal number or text."""
    kind = type(value)
    return value is old or (kind is type(old) and kind in (int, float, str) and value == old)


def _module_of(function: Any) -> str:
    """Return the name of the module that defines a function, or another object that is called."""
    if isinstance(function, functools.partial):
        return _module_of(function.func)
    return str(getattr(function, "__module__", ""))
