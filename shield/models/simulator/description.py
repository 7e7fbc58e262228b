"""The public class with which a user asks the shield to use an environment as its own model."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from shield.errors import InvalidInput, UnusableModel
from shield.values import shown


@dataclass(frozen=True, init=False)
class Simulator:
    """A model that the shield derives from the environment's own `step`.

    Pass it to `ShieldWrapper` as the model. The shield then calls `step` on copies of the unwrapped
    environment, once for each way in which the step's random draws can fall. A state of the model
    is the environment's attributes, with all that they hold. See docs/simulator.md.

    Args:
        ignore: The names of attributes, such as a step counter, that have no effect on what is
            unsafe or on the other attributes. States that differ only in them count as one.
        constant: The names of large attributes that `step` only reads. All copies share them. They
            may change at a reset.

    Attributes:
        ignore: The names that were given, as a tuple.
        constant: The names that were given, as a tuple.

    Raises:
        InvalidInput: An argument is not a list of names, or a name is in both lists. A name that
            the environment lacks is reported later, at the first reset.
    """

    ignore: tuple[str, ...]
    constant: tuple[str, ...]

    def __init__(self, ignore: Iterable[str] = (), constant: Iterable[str] = ()) -> None:
        object.__setattr__(self, "ignore", _attribute_names("ignore", ignore))
        object.__setattr__(self, "constant", _attribute_names("constant", constant))
        for name in self.ignore:
            if name in self.constant:
                raise InvalidInput(f"{name!r} is in both ignore and constant; choose one of them")


def require_named_attributes(simulator: Simulator, env: object) -> None:
    """Raise UnusableModel if `ignore` or `constant` names an attribute that `env` does not have."""
    attributes, env_class = vars(env), type(env)
    for name in (*simulator.ignore, *simulator.constant):
        if name in attributes:
            continue
        # A class can give the first value of an attribute that step later sets on the instance.
        in_class = getattr(env_class, name, None)
        is_default = hasattr(env_class, name) and not hasattr(in_class, "__get__")
        if is_default or isinstance(in_class, cached_property):
            if name in simulator.ignore:
                continue
            advice = f". It comes from the class, so store it in reset: `self.{name} = self.{name}`"
        else:
            similar = difflib.get_close_matches(name, attributes, n=1)
            advice = f"; did you mean {similar[0]!r}?" if similar else ""
        raise UnusableModel(
            "ignore and constant must name attributes of the unwrapped environment, and this "
            f"{env_class.__name__} has no attribute {name!r} of its own{advice}"
        )


def _attribute_names(argument: str, given: object) -> tuple[str, ...]:
    """Return the given names in order, each once."""
    if isinstance(given, str):
        raise InvalidInput(f"{argument} must be a list of names: write {argument}=[{given!r}]")
    if isinstance(given, Iterable):
        names = list(given)
        if all(isinstance(name, str) for name in names):
            return tuple(dict.fromkeys(map(str, names)))
    raise InvalidInput(f"{argument} must be a list of attribute names, not {shown(given)}")
