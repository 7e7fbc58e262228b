"""Finds the line of the environment's code that an error message should point to."""

from __future__ import annotations

import inspect
import linecache
import os
import sysconfig
import traceback
from collections.abc import Iterable
from types import FrameType

import numpy as np

_THIS_PACKAGE = os.path.dirname(__file__) + os.sep
_NUMPY = os.path.dirname(np.__file__) + os.sep
_STANDARD_LIBRARY = sysconfig.get_path("stdlib") + os.sep
_GYMNASIUM_SPACES = os.path.join("", "gymnasium", "spaces", "")


def is_installed_package(filename: str) -> bool:
    """Say whether a file belongs to a package that pip or the system has installed."""
    return "site-packages" in filename or "dist-packages" in filename


def is_environment_code(filename: str) -> bool:
    """Say whether a file can be the environment's: not Python's, numpy's or this package's."""
    if filename.startswith((_THIS_PACKAGE, _NUMPY, "<frozen", "<string>", "numpy/")):
        return False
    return is_installed_package(filename) or not filename.startswith(_STANDARD_LIBRARY)


def describe_line(filename: str, number: int) -> str:
    """Return a text such as "lake.py, line 12: `x = rng.normal()`"."""
    source = linecache.getline(filename, number).strip()
    place = f"{filename}, line {number}"
    return f"{place}: `{source}`" if source else place


def calling_line() -> str:
    """Describe the innermost line of the environment's code that is running now."""
    return _first_environment_line(traceback.walk_stack(inspect.currentframe()))


def is_inside_space_method(name: str) -> bool:
    """Say whether a method of a Gymnasium space, such as "Box.sample", is running now."""
    return any(
        frame.f_code.co_qualname == name and _GYMNASIUM_SPACES in frame.f_code.co_filename
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )


def raising_line(error: BaseException) -> str:
    """Describe the innermost line of the environment's code that an exception passed through."""
    return _first_environment_line(reversed(list(traceback.walk_tb(error.__traceback__))))


def _first_environment_line(frames: Iterable[tuple[FrameType, int]]) -> str:
    for frame, number in frames:
        filename = frame.f_code.co_filename
        # The user cannot change a space's code, so the line that has called the space is named.
        if is_environment_code(filename) and _GYMNASIUM_SPACES not in filename:
            return describe_line(filename, number)
    return "an unknown line"
