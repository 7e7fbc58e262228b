"""Finds and watches the variables that the user's rules read, apart from their argument.

Take the rule `lambda env: env.tile is LAVA or env.speed > config.limit`. It matters in three ways:

- The shield remembers the rule's answers, so it must forget them if `config.limit` changes.
- `LAVA` must be the very same object in a copy of the environment, or the rule would never fire.
- `tile` and `speed` may be properties, whose code reads further variables.

A rule often lives inside a training program, where `config` also has fields that change all the
time. So this search is narrower than the one for `step`. It follows only those attributes of an
object that the code mentions. Its variables are checked only at a reset, and a change is no error.
"""

from __future__ import annotations

import argparse
import functools
import types
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any

from shield.models.simulator.copying import kinds
from shield.models.simulator.copying.watch import Watch
from shield.models.simulator.guards.reachable import Found, Reachable, Variable, package_of

_CALLED_WITHOUT_MENTION = ("__call__", "__contains__", "__getitem__", "__getattr__", "__iter__")
_NAMESPACE_TYPES = (types.SimpleNamespace, argparse.Namespace)
_WAYS_INTO_A_WRAPPER = ("unwrapped", "get_wrapper_attr")


class RuleVariables:
    """The variables that some rules read, as they were when this object was made.

    Args:
        env: The real environment.
        rules: The user's functions that are given copies of the environment.

    Attributes:
        names: The names that the rules mention. They may be members of the environment's classes.
        shared: The objects that the rules can reach, and that the environment holds too.

    Raises:
        UnusableModel: A rule uses the real environment.
    """

    def __init__(self, env: Any, rules: Sequence[Any]) -> None:
        search = _RuleSearch(env, rules)
        # The search for `step` would take these two names to mean that anything may be used.
        self.names = search.names - {"getattr", "next"}
        self.shared: list[Found] = []
        self._unshared = search.instances
        self._values = [(variable, variable.value()) for variable in search.variables]
        self._watch = Watch(value for value, _ in search.objects)

    def has_changed(self) -> bool:
        """Say whether a variable has another value, or something inside one was changed."""
        is_same = all(_is_same(variable.value(), old) for variable, old in self._values)
        return not is_same or self._watch.has_changed()

    def note_shared(self, holds: Callable[[Any], bool], met_classes: Container[type]) -> None:
        """Add to `shared` each object that the environment has been found to hold.

        Args:
            holds: Says whether a mutable object is among the environment's attributes.
            met_classes: The classes of the objects among those attributes.
        """
        unshared: list[Found] = []
        for value, description in self._unshared:
            # A state does not record which tuples it holds, so their class has to decide.
            is_held = type(value) in met_classes and (isinstance(value, tuple) or holds(value))
            (self.shared if is_held else unshared).append((value, description))
        self._unshared = unshared


class _RuleSearch(Reachable):
    """A search that starts from the rules.

    Attributes:
        instances: The objects of classes that a rule could compare by identity.
    """

    def __init__(self, env: Any, rules: Sequence[Any]) -> None:
        self.instances: list[Found] = []
        self._namespaces: list[tuple[dict[str, Any], str]] = []
        values = [(rule, "the object that is given as a rule") for rule in rules]
        packages = {package_of(_module_of(rule)) for rule in rules}
        super().__init__(env, [], set(), values, packages)

    def _may_be_used(self, kind: type, name: str, member: Any) -> bool:
        return name in _CALLED_WITHOUT_MENTION or (name in self.names and name != "__init__")

    def _note_iterator(self, description: str) -> None:
        """Accept an iterator, since it does no harm to the real environment."""

    def _read_code(self, code: types.CodeType, module_globals: dict[str, Any]) -> None:
        super()._read_code(code, module_globals)
        if "getattr" in code.co_names:  # as in `getattr(config, "limit", 3)`
            self.names.update(each for each in code.co_consts if isinstance(each, str))

    def _look_up_names(self) -> None:
        super()._look_up_names()
        for namespace, description in self._namespaces:
            # `env` leads from a wrapper to the real environment, but a rule that mentions this
            # common name is more likely to mean an attribute of its own argument.
            for name in (self.names - {"env"}) & namespace.keys():
                self._add(Variable(namespace, name, description))

    def _contents(self, value: Any, description: str) -> Iterable[Any]:
        kind = type(value)
        is_instance = kinds.is_plain_class(kind) and kind is not object
        if is_instance or kind in _NAMESPACE_TYPES or hasattr(kind, "_fields"):
            self.instances.append((value, description))
        is_wrapper = self._is_wrapper(value)
        # The code of a library's class is not read, so it is not known which attributes it uses.
        is_readable = kind in _NAMESPACE_TYPES or not self._is_library(kind.__module__)
        has_only_a_dict = kind is types.SimpleNamespace or (
            is_instance and kind.__dictoffset__ and not kinds.slots_of(kind)
        )
        if is_wrapper:
            self._namespaces.append((dict.fromkeys(_WAYS_INTO_A_WRAPPER, self._env), description))
        elif not (is_readable and has_only_a_dict) or issubclass(kind, kinds.IMMUTABLE_TYPES):
            return super()._contents(value, description)
        self._namespaces.append((vars(value), description))
        return [kind]


def _is_same(value: Any, old: Any) -> bool:
    """Say whether a variable holds its old object, or an equal number or text."""
    kind = type(value)
    return value is old or (kind is type(old) and kind in (int, float, str) and value == old)


def _module_of(function: Any) -> str:
    """Return the name of the module that defines a function, or another object that is called."""
    if isinstance(function, functools.partial):
        return _module_of(function.func)
    return str(getattr(function, "__module__", ""))
