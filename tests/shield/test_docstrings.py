"""`help()` is enough to use a public name: its docstring covers arguments, result and errors."""

import ast
import dataclasses
import functools
import inspect
import re
import textwrap

import pytest

import shield
import shield.gym

PUBLIC = {name: getattr(shield, name) for name in shield.__all__} | {
    name: getattr(shield.gym, name) for name in getattr(shield.gym, "__all__", ["ShieldWrapper"])
}


def section(docstring, title):
    """Return the text under a Google-style heading such as "Args", or "" if there is none."""
    found = re.search(rf"^{title}:\n((?: {{4}}.*\n|\n)+)", f"{docstring}\n", re.MULTILINE)
    return found[1] if found else ""


def entries(docstring, title):
    """Return the names that a section explains."""
    return re.findall(r"^ {4}\**(\w+): \S", section(docstring, title), re.MULTILINE)


def errors_raised_by(function):
    """Return the errors in the function's own `raise` statements. Those of helpers are not seen."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except OSError:  # A dataclass's generated constructor has no source.
        return set()
    raised = (node.exc for node in ast.walk(tree) if isinstance(node, ast.Raise))
    calls = (error.func for error in raised if isinstance(error, ast.Call))
    return {call.id for call in calls if isinstance(call, ast.Name) and call.id[0].isupper()}


def faults_of_function(function, docstring, is_constructor=False):
    if not docstring:
        yield "has no docstring"
        return
    signature = inspect.signature(function)
    arguments = [name for name in signature.parameters if name not in ("self", "cls")]
    if entries(docstring, "Args") != arguments:
        yield f"Args must list {arguments}"
    has_result = not is_constructor and signature.return_annotation not in (None, "None")
    if has_result and not (section(docstring, "Returns") or section(docstring, "Yields")):
        yield "has no Returns"
    for error in sorted(errors_raised_by(function) - set(entries(docstring, "Raises"))):
        yield f"Raises must list {error}"


def faults_of_class(cls):
    """Yield the gaps in the docstrings of a class and its public members.

    The class docstring covers the constructor. It needs no Args if the constructor is generated
    from the fields, or if it says that objects of the class are "not created directly".
    """
    docstring = inspect.cleandoc(vars(cls).get("__doc__") or "")
    if not docstring:
        yield "has no docstring"
    is_dataclass = dataclasses.is_dataclass(cls)
    fields = (
        [f.name for f in dataclasses.fields(cls)] if is_dataclass else getattr(cls, "_fields", [])
    )
    for name in fields:
        if not name.startswith("_") and name not in entries(docstring, "Attributes"):
            yield f"Attributes must list {name}"

    constructor = vars(cls).get("__init__") or (cls.__new__ if "__new__" in vars(cls) else None)
    is_generated = constructor and not constructor.__code__.co_filename.endswith(".py")
    is_internal = "not created directly" in " ".join(docstring.split())
    if constructor and not is_generated and not is_internal:
        yield from faults_of_function(constructor, docstring, is_constructor=True)

    for name, member in vars(cls).items():
        if name.startswith("_"):
            continue
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            own_docstring = inspect.cleandoc(member.__doc__ or "")
            for fault in faults_of_function(getattr(cls, name), own_docstring):
                yield f"{name}: {fault}"
        elif isinstance(member, property | functools.cached_property) and not member.__doc__:
            yield f"{name}: has no docstring"


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_a_public_name_documents_its_arguments_result_and_errors(name):
    value = PUBLIC[name]
    if inspect.isclass(value):
        assert list(faults_of_class(value)) == []
    else:
        assert list(faults_of_function(value, inspect.getdoc(value))) == []


def test_each_kind_of_gap_is_found():
    @dataclasses.dataclass(init=False)
    class Sloppy:
        """A class with gaps.

        Args:
            size: The only argument that is explained.
        """

        size: int

        def __init__(self, size, colour):
            raise ValueError(size, colour)

        def area(self) -> int:
            """Compute the area."""

        @property
        def width(self): ...

    assert list(faults_of_class(Sloppy)) == [
        "Attributes must list size",
        "Args must list ['size', 'colour']",
        "Raises must list ValueError",
        "area: has no Returns",
        "width: has no docstring",
    ]
