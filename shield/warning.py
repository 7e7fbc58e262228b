"""Warnings that point at the user's line of code, however deep in this package they arise."""

from __future__ import annotations

import inspect
import os
import warnings

_THIS_PACKAGE = os.path.dirname(__file__) + os.sep


def warn_user(message: str) -> None:
    """Give a UserWarning for the innermost line on the call stack that is outside this package."""
    # From Python 3.12 on, `warnings.warn` can do this itself, with `skip_file_prefixes`.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_THIS_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
