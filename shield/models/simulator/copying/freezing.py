"""Describes a value by a recipe: nested tuples from which `thawing.py` can build a copy.

The recipe of `[1, 2.5]` is `("list", (1, ("float", 2.5)))`. Two values have equal recipes if no
step could tell them apart. So types count, and so does sharing: `[row, row]` differs from a list of
two equal rows. To express sharing, mutable objects are numbered in the order in which they are met.
An object that is met again has the recipe `("again", number)`.

`pickle` and `copy.deepcopy` cannot do this job. Equal values can pickle to different bytes. Both
let a class decide what is copied, and Gymnasium's `EzPickle` then makes a new environment. And
`deepcopy` does not copy a lambda that holds `self`, so the copy would step the real environment.
"""

from __future__ import annotations

import copyreg
import enum
import types
import weakref
from collections import defaultdict, deque
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shield.errors import UnusableModel
from shield.models.simulator.copying import kinds, memory
from shield.models.simulator.copying.kinds import OWN_RECIPE_TYPES, REPLACED_ATTRIBUTES
from shield.models.simulator.copying.placeholders import Sink, Unusable
from shield.models.simulator.draws.uniform import Uniform

Recipe = Any

_BYTES_PER_OBJECT = 200
_BYTES_PER_ITEM = 40
"""Rough sizes in a recipe, for the limit on memory. tests/long/simulator_memory.py checks them."""


class CannotCopy(Exception):
    """A value cannot be copied. The message says what the value is, as in "a TextIOWrapper".

    Attributes:
        remedy: What the user should do. None means the usual advice: put the attribute in `ignore`.
    """

    def __init__(self, what: str, remedy: str | None = None) -> None:
        super().__init__(what)
        self.remedy = remedy

    def refusal(self, name: str) -> UnusableModel:
        """Return the error for the user, given the attribute that holds the value."""
        remedy = self.remedy or (
            f"If it has no effect on what is unsafe or on other attributes, use "
            f"Simulator(ignore=[{name!r}]). Otherwise give the shield a model as a function"
        )
        return UnusableModel(
            f"the attribute {name!r} cannot be copied, because it holds {self}. {remedy}"
        )


class Identity:
    """Holds an object in a recipe, and compares by that object's identity."""

    __slots__ = ("target",)

    def __init__(self, target: Any) -> None:
        self.target = target

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Identity) and other.target is self.target

    def __hash__(self) -> int:
        return id(self.target)


@dataclass
class Surroundings:
    """What a freezer must know about the environment whose attributes it freezes.

    Attributes:
        env: The environment. An attribute that refers to it will refer to the copy.
        shared: The recipe, by `id`, of each object that copies share: a constant or a global.
        code: Collects the classes and functions that are met, for `guards/global_state.py`. Each is
            its own key. A lambda or an inner function is kept as `code: (code, its globals)`.
        constant_memory: The `id` of each array whose memory a constant attribute uses.
        is_copy: Whether the environment is a copy. A real generator in a copy was made by `step`.
    """

    env: Any
    shared: Mapping[int, Recipe] = field(default_factory=dict)
    code: dict[Any, Any] = field(default_factory=dict)
    constant_memory: Container[int] = ()
    is_copy: bool = False


class Freezer:
    """Makes the recipe of some values that may share objects. Each freezer is used once.

    Args:
        surroundings: See Surroundings.
        lenient: Whether to replace what cannot be copied by a Sink, in place of raising CannotCopy.

    Attributes:
        objects: The mutable objects that were met, in the order of their numbers.
        backing: By `id`, the objects in which other objects keep their data: the owner of each
            array's memory, and each instance's `__dict__`.
        generators: The random generators that were met, in order.
        can_be_watched: False if an object hides data in C, where a Watch would miss a change.
        refers_to_env: Whether the environment itself was met.
        size: An estimate of the recipe's size in bytes.
    """

    def __init__(self, surroundings: Surroundings, lenient: bool = False) -> None:
        self._surroundings = surroundings
        self._lenient = lenient
        self._has_met_shared_memory = False
        self._blocks: dict[int, memory.Block] = {}
        """The memory that several of the arrays use, by the `id` of its owner."""
        self._start()

    def _start(self) -> None:
        self.objects: list[Any] = []
        self.backing: dict[int, Any] = {}
        self.generators: list[Any] = []
        self.can_be_watched = True
        self.refers_to_env = False
        self.size = 0
        self._numbers: dict[int, int] = {}
        self._under_construction: set[int] = set()

    def freeze(self, values: Iterable[Any]) -> tuple[Recipe, ...]:
        """Return the recipe of each value.

        Raises:
            CannotCopy: A value holds something that cannot be copied.
        """
        try:
            recipes = self._all(values)
            if self._has_met_shared_memory:
                # The first pass has found all arrays. The second notes where each lies in memory.
                self._blocks = memory.shared_blocks(self.objects)
                self._start()
                recipes = self._all(values)
        except RecursionError:
            raise CannotCopy("objects that are nested too deeply") from None
        for key, backing in self.backing.items():
            # `_array` handles an array that backs another.
            if key in self._numbers and not isinstance(backing, np.ndarray):
                self._cannot_copy("both an object and its __dict__ or its buffer")
        self.size += _BYTES_PER_OBJECT * len(self.objects)
        return recipes

    def _all(self, values: Iterable[Any]) -> tuple[Recipe, ...]:
        """Return the recipe of each value. Much of a step's time is spent in this loop."""
        recipes = []
        for value in values:
            kind = type(value)
            if kind in OWN_RECIPE_TYPES:
                recipes.append(value)
            elif kind in SCALAR_RECIPES:
                recipes.append(SCALAR_RECIPES[kind](value))
            elif id(value) in self._numbers:
                recipes.append(self._again(value))
            elif id(value) in self._surroundings.shared:
                recipes.append(self._surroundings.shared[id(value)])
            elif value is self._surroundings.env:
                self.refers_to_env = True
                recipes.append(("env",))
            else:
                recipes.append(_method_for(kind)(self, value))
        self.size += _BYTES_PER_ITEM * len(recipes)
        return tuple(recipes)

    def _one(self, value: Any) -> Recipe:
        return self._all([value])[0]

    def _again(self, value: Any) -> Recipe:
        """Freeze a mutable object that has been met before."""
        if id(value) in self._under_construction:
            return self._cannot_copy(f"a {type(value).__name__} that refers to itself")
        return ("again", self._numbers[id(value)])

    def _number(self, value: Any) -> None:
        self._numbers[id(value)] = len(self.objects)
        self.objects.append(value)

    def _number_and_freeze(self, value: Any, ingredients: Iterable[Any]) -> tuple[Recipe, ...]:
        """Number an object, and freeze the values that must exist before it can be built."""
        self._number(value)
        self._under_construction.add(id(value))
        recipes = self._all(ingredients)
        self._under_construction.remove(id(value))
        return recipes

    def _cannot_copy(self, what: str) -> Recipe:
        if not self._lenient:
            raise CannotCopy(what)
        return ("sink",)

    def _unsupported(self, value: Any) -> Recipe:
        if type(value) is Uniform:
            return self._cannot_copy("a continuous random number, which may only be compared")
        if isinstance(value, np.void):
            return self._cannot_copy("a row of a structured array")
        return self._cannot_copy(f"a {type(value).__name__}")

    def _immutable(self, value: Any) -> Recipe:
        if isinstance(value, np.void):  # a row of an array, which can be written to
            return self._unsupported(value)
        if isinstance(value, np.inexact | np.datetime64 | np.timedelta64):
            return ("numpy_scalar", value.dtype, value.tobytes())  # since NaN != NaN
        if not isinstance(value, np.generic | np.dtype):  # The class may have the user's methods.
            self._surroundings.code[type(value)] = type(value)
        if isinstance(value, enum.Enum):
            return self._uncopied(value)
        return ("immutable", type(value), value)

    def _uncopied(self, value: Any) -> Recipe:
        """Freeze something, such as a class, that a copy shares with the original."""
        if isinstance(value, type | types.ModuleType | types.FunctionType):
            self._surroundings.code[value] = value
        return ("same", Identity(value))

    def _generator(self, value: Any) -> Recipe:
        stand_in = kinds.STAND_INS[type(value)]
        if self._surroundings.is_copy and type(value) is not type(stand_in):
            return self._unlisted_generator(value)
        self.generators.append(value)
        return ("generator", type(stand_in))

    def _unlisted_generator(self, value: Any) -> Recipe:
        if self._lenient:
            return ("sink",)
        if type(value) in kinds.STAND_INS:
            raise CannotCopy("a random generator that step has made", "Make it in reset instead")
        raise CannotCopy(
            f"a {type(value).__name__}, which is a source of randomness that cannot be listed",
            "Use numpy's Generator or RandomState, or Python's Random, and no subclass of them",
        )

    def _tuple(self, value: tuple[Any, ...]) -> Recipe:
        if type(value) is not tuple:
            self._surroundings.code[type(value)] = type(value)
        return ("tuple", type(value), self._all(value))

    def _list(self, value: list[Any]) -> Recipe:
        self._number(value)
        return ("list", self._all(value))

    def _dict(self, value: dict[Any, Any]) -> Recipe:
        if value is getattr(self._surroundings.env, "__dict__", None):
            return self._cannot_copy("the __dict__ of the environment")
        self._number(value)
        return ("dict", self._all(value), self._all(value.values()))

    def _set(self, value: set[Any] | frozenset[Any]) -> Recipe:
        if type(value) is set:
            self._number(value)
        # Equal sets can list their members in different orders, so the members are sorted.
        members = sorted(value, key=self._sort_key)
        return ("set" if type(value) is set else "frozenset", self._all(members))

    def _container(self, value: Any) -> Recipe:
        """Freeze a deque, a defaultdict or the like, without calling any method of a subclass."""
        kind, base = type(value), kinds.container_base(type(value))
        self._surroundings.code[kind] = kind
        self._number(value)
        arguments: tuple[Any, ...] = ()
        if base is deque:
            arguments = ((), value.maxlen)
        elif base is defaultdict:
            arguments = (value.default_factory,)
        items = base.items(value) if issubclass(base, dict) else base.__iter__(value)
        items = sorted(items, key=self._sort_key) if base is set else items
        attributes = {}
        if kind.__dictoffset__:
            attributes = self.backing[id(vars(value))] = vars(value)
        contents = self._all([arguments, tuple(items), tuple(attributes.items())])
        return ("container", kind, contents)

    def _sort_key(self, member: Any) -> str:
        if type(member) in OWN_RECIPE_TYPES:
            return repr(member)
        return repr(Freezer(self._surroundings, self._lenient).freeze([member]))

    def _array(self, array: np.ndarray[Any, Any]) -> Recipe:
        owner, writeable, place = memory.owner_of(array), array.flags.writeable, None
        surroundings = self._surroundings
        if id(owner) in surroundings.shared or id(owner) in surroundings.constant_memory:
            writeable = False  # A write to the real array would change a constant or a global.
        else:
            self._has_met_shared_memory |= id(owner) in self.backing
            self.backing[id(owner)] = owner
            if id(owner) in self._blocks and array.size:
                place = self._blocks[id(owner)].place_of(array)
        if array.dtype.hasobject and array.dtype != object:
            return self._cannot_copy(f"an array of type {array.dtype}")
        if array.dtype.hasobject and (place or not array.flags.forc):
            return self._cannot_copy("a slice of an array of objects")
        # The layout in memory decides whether `ravel` and `reshape` return a view or a copy.
        strides = None if array.flags.c_contiguous else array.strides
        self._number(array)
        self.size += array.nbytes
        content = self._all(array.flat) if array.dtype.hasobject else array.tobytes()
        return ("array", array.dtype, array.shape, strides, place, writeable, content)

    def _array_subclass(self, array: np.ndarray[Any, Any]) -> Recipe:
        """Freeze a masked array or the like, as an ordinary array and some attributes."""
        (elements,) = self._number_and_freeze(array, [np.ndarray.view(array, np.ndarray)])
        return ("array_subclass", type(array), elements, self._one(getattr(array, "__dict__", {})))

    def _plain_object(self, value: Any) -> Recipe:
        kind = type(value)
        self._surroundings.code[kind] = kind
        self._number(value)
        attributes = {}
        if kind.__dictoffset__:
            attributes = self.backing[id(vars(value))] = vars(value)
        if not REPLACED_ATTRIBUTES.keys().isdisjoint(attributes.keys()):
            attributes = kinds.with_replacements(attributes)
        contents = self._all(attributes.values())
        if not kinds.slots_of(kind):
            return ("object", kind, tuple(attributes), (), contents)
        slots = _filled_slots(value)
        contents += self._all(slots.values())
        return ("object", kind, tuple(attributes), tuple(slots), contents)

    def _function(self, function: types.FunctionType) -> Recipe:
        """Freeze a lambda or an inner function with the variables that it has captured."""
        if kinds.is_importable(function):
            return self._uncopied(function)
        code, module_globals = function.__code__, function.__globals__
        self._surroundings.code[code] = (code, module_globals)
        captured = (function.__closure__, function.__defaults__, function.__kwdefaults__)
        ingredients = self._number_and_freeze(function, captured)
        return ("function", code, Identity(module_globals), ingredients, self._one(vars(function)))

    def _cell(self, cell: types.CellType) -> Recipe:
        """Freeze a variable that a function has captured."""
        self._number(cell)
        try:
            contents = [cell.cell_contents]
        except ValueError:  # the variable has no value yet
            contents = []
        return ("cell", self._all(contents))

    def _method(self, method: Any) -> Recipe:
        owner = method.__self__
        if owner is None or isinstance(owner, types.ModuleType):  # a function written in C
            return self._uncopied(method)
        if type(owner) in kinds.STAND_INS or not isinstance(method, types.MethodType):
            return ("attribute", self._one(owner), method.__name__)
        self._surroundings.code[method.__func__] = method.__func__
        is_from_class = getattr(type(owner), method.__name__, None) is method.__func__
        function = self._uncopied(method.__func__) if is_from_class else self._one(method.__func__)
        return ("method", function, self._one(owner))

    def _reduced(self, value: Any) -> Recipe:
        """Freeze any other object, such as a bytearray, in the way that pickle rebuilds it."""
        if kinds.is_importable(value):
            return self._uncopied(value)
        reducer: Any = copyreg.dispatch_table.get(type(value))
        try:
            reduction = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            return self._unsupported(value)
        is_own_dict = getattr(value, "__dict__", None) is value
        if isinstance(reduction, str) or len(reduction) > 5 or is_own_dict:
            return self._unsupported(value)
        build, arguments, state, items, pairs = (*reduction, None, None, None)[:5]
        self._surroundings.code[type(value)] = type(value)
        self.can_be_watched = False
        ingredients = self._number_and_freeze(value, [build, arguments])
        contents = self._all([state, tuple(items or ()), tuple(pairs or ())])
        return ("reduced", ingredients, contents)

    @staticmethod
    def method_for(kind: type) -> Callable[[Freezer, Any], Recipe]:
        """Return the method that freezes the objects of a type."""
        exact_types: dict[type, Callable[[Freezer, Any], Recipe]] = {
            list: Freezer._list,
            dict: Freezer._dict,
            set: Freezer._set,
            frozenset: Freezer._set,
            np.ndarray: Freezer._array,
            object: Freezer._uncopied,  # a marker, which is only compared by identity
            types.FunctionType: Freezer._function,
            types.CellType: Freezer._cell,
            types.MethodType: Freezer._method,
            types.BuiltinMethodType: Freezer._method,
            types.MethodWrapperType: Freezer._method,
            Uniform: Freezer._unsupported,
            Unusable: Freezer._uncopied,
            types.SimpleNamespace: Freezer._plain_object,
            # A proxy looks like the object that it refers to, which would then be copied twice.
            **dict.fromkeys(weakref.ProxyTypes, Freezer._unsupported),
        }
        if kind in exact_types:
            return exact_types[kind]
        if kind in kinds.STAND_INS:
            return Freezer._generator
        if issubclass(kind, kinds.SOURCES_OF_RANDOMNESS):
            return Freezer._unlisted_generator
        if issubclass(kind, kinds.IMMUTABLE_TYPES):
            return Freezer._immutable
        if issubclass(kind, kinds.UNCOPIED_TYPES):
            return Freezer._uncopied
        if issubclass(kind, np.ndarray) and not issubclass(kind, np.memmap):
            return Freezer._array_subclass
        if kinds.is_display_type(kind):
            return lambda _freezer, _value: None  # A copy holds None in its place.
        if kind is Sink:
            return lambda _freezer, _value: ("sink",)
        if issubclass(kind, tuple) and hasattr(kind, "_fields") and not kind.__dictoffset__:
            return Freezer._tuple
        if kind is tuple:
            return Freezer._tuple
        if hasattr(kind, "__del__") or issubclass(kind, np.memmap):
            # Deleting the copy could close a file or a connection that the real one still uses.
            return Freezer._unsupported
        if kinds.container_base(kind):
            return Freezer._container
        return Freezer._plain_object if kinds.is_plain_class(kind) else Freezer._reduced


_method_for = kinds.cached_by_type(Freezer.method_for)


def _filled_slots(value: Any) -> dict[Any, Any]:
    """Return the values in an object's `__slots__`, by the descriptor of each slot."""
    filled = {}
    for slot in kinds.slots_of(type(value)):
        with suppress(AttributeError):  # the slot is empty
            filled[slot] = slot.__get__(value)
    return filled


def _float_recipe(value: float) -> Recipe:
    # As numbers, NaN would differ from itself, and -0.0 would equal 0.0.
    is_ordinary = value == value and value != 0
    return ("float", value if is_ordinary else repr(value))


SCALAR_RECIPES: dict[type, Callable[[Any], Recipe]] = {
    **dict.fromkeys(OWN_RECIPE_TYPES, lambda value: value),
    **dict.fromkeys(
        (np.bool_, np.int64, np.int32, np.uint8),
        lambda value: ("immutable", type(value), value),
    ),
    bool: {False: ("immutable", bool, False), True: ("immutable", bool, True)}.__getitem__,
    float: _float_recipe,
    np.float64: lambda value: ("numpy_scalar", value.dtype, value.tobytes()),
}
"""For the commonest immutable types, a function that gives the recipe without a Freezer."""
