"""Writes the program's files, so that a failure never leaves half a file behind.

A file is first written under a temporary name, and then renamed. If the disk is full or the user
presses Ctrl-C, an older file of the same name is untouched.
"""

from __future__ import annotations

import contextlib
import csv
import io
import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from shield import InvalidInput, ShieldError


class WriteFailure(ShieldError):
    """A file could not be written. Any older file at its path is untouched."""


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file as `write_pieces` does. Text is saved as UTF-8."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    write_pieces(path, [data])


def write_pieces(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a file piece by piece, so that its content need not be in memory all at once.

    Missing folders are created, and an existing file is replaced.

    Raises:
        WriteFailure: The file cannot be written.
    """
    try:
        if path.exists() and not path.is_file():
            # The path is a device or a pipe, such as /dev/stdout, which must not be replaced.
            with path.open("wb") as file:
                file.writelines(pieces)
        else:
            _write_and_rename(_link_target(path), pieces)
    except OSError as error:
        raise WriteFailure(f"{path}: cannot be written: {error.strerror}") from None


def _link_target(path: Path) -> Path:
    """Follow symbolic links, so that a link's target is replaced and not the link itself."""
    try:
        return Path(os.path.realpath(path, strict=True))  # This raises OSError for a loop of links.
    except FileNotFoundError:
        return path.resolve()


def _write_and_rename(path: Path, pieces: Iterable[bytes]) -> None:
    """Write a temporary file beside `path`, and give it that name once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def require_folder(folder: Path) -> None:
    """Create a folder if it is missing, and raise InvalidInput if nothing can be written in it.

    A command calls this first, so that it does not fail after an hour of work.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InvalidInput(f"{folder}: cannot write to this folder: {error.strerror}") from None


def unused_paths(folder: Path, stem: str, suffix: str = ".json") -> Iterator[Path]:
    """Yield the paths stem-001.json, stem-002.json, ... at which no file exists yet."""
    numbered = (folder / f"{stem}-{number:03}{suffix}" for number in count(1))
    return (path for path in numbered if not path.exists())


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write a table with a heading. There must be a row, and all rows must have the same keys."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    write_file(path, text.getvalue())


def _cell(value: object) -> object:
    """Prepare a value for a spreadsheet. A float is rounded to six significant digits."""
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would evaluate a text that starts like a formula. An apostrophe prevents that.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value
