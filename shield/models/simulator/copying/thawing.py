"""Builds new values from the recipes that `freezing.py` makes.

A recipe such as `("list", items)` is built by the method with that name, here `_list`. The freezer
and the thawer meet the mutable objects in the same order, so the objects get the same numbers.
"""

from __future__ import annotations

import types
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar

import numpy as np

from shield.models.simulator.copying import kinds, memory
from shield.models.simulator.copying.freezing import CannotCopy, Identity, Recipe
from shield.models.simulator.copying.placeholders import Sink


class Thawer:
    """Builds the values whose recipes one Freezer made. Each thawer is used once.

    Args:
        env: The copy of the environment that the values are for.
        constants: The objects inside the constant attributes, by their numbers.

    Attributes:
        objects: The mutable objects that were built, in the order of their numbers.
        backing: By `id`, the objects in which those keep their data, as for a Freezer.
        generators: The stand-ins for random generators that were built, in order.
    """

    list_type: ClassVar[type] = list
    dict_type: ClassVar[type] = dict

    def __init__(self, env: Any, constants: Sequence[Any] = ()) -> None:
        self._copy = env
        self._constants = constants
        self.objects: list[Any] = []
        self.backing: dict[int, Any] = {}
        self.generators: list[Any] = []
        self._blocks: dict[int, Any] = {}
        self._hash_tables: list[tuple[Any, int]] = []
        """Each dict and set that was built, with the number of keys that were put into it."""
        self._has_met_an_object_again = False

    def thaw_attributes(self, names: Sequence[str], recipes: Iterable[Recipe]) -> list[Any]:
        """Return a new value for each attribute, and make sure that the values work.

        Raises:
            UnusableModel: A value could not be built faithfully.
        """
        try:
            values = self.thaw(recipes)
            # In a cycle, an object can become a key before it has the attributes that it hashes.
            if self._has_met_an_object_again and not self._finds_every_key():
                raise ValueError("a key of a dict or a set refers back to that dict or set")
        except Exception as error:
            raise CannotCopy(
                f"an object that the shield cannot rebuild ({type(error).__name__}: {error})",
                "Keep its data in ordinary lists, tuples and dicts, with numbers or names as keys",
            ).refusal(names[0]) from error
        return values

    def _finds_every_key(self) -> bool:
        """Say whether each key can be looked up. One whose hash has changed since cannot."""
        return all(
            len(table) == count and all(map(table.__contains__, table))
            for table, count in self._hash_tables
        )

    def thaw(self, recipes: Iterable[Recipe]) -> list[Any]:
        """Return a new value for each recipe."""
        values = []
        for recipe in recipes:
            if type(recipe) is not tuple:
                values.append(recipe)  # Such a recipe is its own value.
            elif recipe[0] == "immutable":
                values.append(recipe[2])  # This is so common that a method would cost much time.
            else:
                values.append(_METHODS[recipe[0]](self, *recipe[1:]))
        return values

    def _numbered(self, value: Any) -> Any:
        self.objects.append(value)
        return value

    def _build(self, build: Callable[..., Any], ingredients: Iterable[Recipe]) -> Any:
        """Build an object from its ingredients. As in the freezer, it is numbered before them."""
        number = len(self.objects)
        self.objects.append(None)
        self.objects[number] = build(*self.thaw(ingredients))
        return self.objects[number]

    def _again(self, number: int) -> Any:
        self._has_met_an_object_again = True
        return self.objects[number]

    def _constant(self, number: int) -> Any:
        return self._constants[number]

    def _env(self) -> Any:
        self._has_met_an_object_again = True
        return self._copy

    def _same(self, identity: Identity) -> Any:
        return identity.target

    def _generator(self, stand_in_type: type) -> Any:
        self.generators.append(stand_in_type())
        return self.generators[-1]

    def _sink(self) -> Sink:
        return Sink()

    def _float(self, value: float | str) -> float:
        return float(value)

    def _numpy_scalar(self, dtype: np.dtype[Any], content: bytes) -> Any:
        return np.frombuffer(content, dtype)[0]

    def _tuple(self, kind: type[tuple[Any, ...]], items: Recipe) -> Any:
        return tuple.__new__(kind, self.thaw(items))

    def _list(self, items: Recipe) -> Any:
        value = self._numbered(self.list_type())
        list.extend(value, self.thaw(items))
        return value

    def _dict(self, keys: Recipe, items: Recipe) -> Any:
        value = self._numbered(self.dict_type())
        dict.update(value, zip(self.thaw(keys), self.thaw(items)))  # noqa: B905
        self._hash_tables.append((value, len(keys)))
        return value

    def _set(self, members: Recipe) -> Any:
        value = self._numbered(set())
        value.update(self.thaw(members))
        self._hash_tables.append((value, len(members)))
        return value

    def _frozenset(self, members: Recipe) -> Any:
        value = frozenset(self.thaw(members))
        self._hash_tables.append((value, len(members)))
        return value

    def _container(self, kind: type, contents: Recipe) -> Any:
        base = kinds.container_base(kind)
        value = self._numbered(base.__new__(kind))
        arguments, items, attributes = self.thaw(contents)
        base.__init__(value, *arguments)
        if kind.__dictoffset__:
            vars(value).update(attributes)
            self.backing[id(vars(value))] = vars(value)
        if issubclass(base, dict):
            for key, item in items:
                base.__setitem__(value, key, item)
        elif base is set:
            base.update(value, items)
        else:
            base.extend(value, items)
        if issubclass(base, dict | set):
            self._hash_tables.append((value, len(items)))
        return value

    def _array(
        self,
        dtype: np.dtype[Any],
        shape: tuple[int, ...],
        strides: tuple[int, ...] | None,
        place: memory.Place | None,
        writeable: bool,
        content: Recipe,
    ) -> Any:
        if dtype.hasobject:
            array = self._numbered(np.empty(shape, dtype, order="F" if strides else "C"))
            for index, item in zip(np.ndindex(shape), self.thaw(content), strict=True):
                array[index] = item
        elif place:
            if place.block_number not in self._blocks:
                self._blocks[place.block_number] = self._new_memory(place.block_bytes)
            block = self._blocks[place.block_number]
            array = self._numbered(np.ndarray(shape, dtype, block, place.offset, strides))
            array[...] = np.ndarray(shape, dtype, content)
        elif strides:
            start, end = memory.span(shape, strides, dtype.itemsize)
            block = self._new_memory(end - start)
            array = self._numbered(np.ndarray(shape, dtype, block, -start, strides))
            array[...] = np.ndarray(shape, dtype, content)
        else:
            array = self._numbered(np.ndarray(shape, dtype, content).copy())
        if not writeable:
            array.flags.writeable = False
        return array

    def _new_memory(self, size: int) -> Any:
        block = np.empty(size, np.uint8)
        self.backing[id(block)] = block
        return block

    def _array_subclass(self, kind: Any, elements: Recipe, attributes: Recipe) -> Any:
        array = self._build(lambda ordinary: ordinary.view(kind), [elements])
        (held,) = self.thaw([attributes])
        if kind.__dictoffset__:
            array.__dict__ = held
        return array

    def _object(
        self, kind: type, names: tuple[str, ...], slots: tuple[Any, ...], contents: Recipe
    ) -> Any:
        is_namespace = kind is types.SimpleNamespace
        value = self._numbered(kind() if is_namespace else object.__new__(kind))
        if kind.__dictoffset__:
            self.backing[id(vars(value))] = vars(value)
        held = self.thaw(contents)
        if names:
            vars(value).update(zip(names, held))  # noqa: B905 (the slots' values follow)
        if slots:
            for slot, item in zip(slots, held[len(names) :], strict=True):
                slot.__set__(value, item)
        return value

    def _function(
        self, code: types.CodeType, module_globals: Identity, captured: Recipe, attributes: Recipe
    ) -> Any:
        def build(closure: Any, defaults: Any, keyword_defaults: Any) -> Any:
            function = types.FunctionType(code, module_globals.target, None, defaults, closure)
            function.__kwdefaults__ = keyword_defaults
            return function

        function = self._build(build, captured)
        (function.__dict__,) = self.thaw([attributes])
        return function

    def _cell(self, contents: Recipe) -> Any:
        cell = self._numbered(types.CellType())
        for value in self.thaw(contents):
            cell.cell_contents = value
        return cell

    def _attribute(self, owner: Recipe, name: str) -> Any:
        return getattr(self.thaw([owner])[0], name)

    def _method(self, function: Recipe, owner: Recipe) -> Any:
        return types.MethodType(*self.thaw([function, owner]))

    def _reduced(self, ingredients: Recipe, contents: Recipe) -> Any:
        """Rebuild an object in the steps that the documentation of `__reduce__` gives."""
        value = self._build(lambda build, arguments: build(*arguments), ingredients)
        state, items, pairs = self.thaw(contents)
        for item in items:
            value.append(item)
        for key, item in pairs:
            value[key] = item
        if state is None:
            return value
        if hasattr(type(value), "__setstate__"):
            value.__setstate__(state)
            return value
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        if attributes:
            vars(value).update(attributes)
        for name, item in slots.items():
            setattr(value, name, item)
        return value


_TAGS = (
    *("again", "constant", "env", "same", "sink", "float", "numpy_scalar", "tuple"),
    *("list", "dict", "set", "frozenset", "array", "object", "function", "cell"),
    *("container", "array_subclass", "attribute", "method", "reduced", "generator"),
)
_METHODS: dict[str, Callable[..., Any]] = {tag: getattr(Thawer, f"_{tag}") for tag in _TAGS}
"""The method for each tag. A recipe's tag is its first item, and the other items are arguments."""
