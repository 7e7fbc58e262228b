"""Writing files: whole or not at all, under a free name, and tables as CSV."""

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
    """The disk did not take the file. Whatever was at its path is untouched."""


def write_file(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    write_pieces(path, [data])


def write_pieces(path: Path, pieces: Iterable[bytes]) -> None:
    """For content too large to hold at once."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as file:  # a device or a pipe must not be replaced
                file.writelines(pieces)
        else:
            _replace(path.resolve(), pieces)
    except OSError as error:
        raise WriteFailure(f"{path}: cannot be written: {error.strerror}") from None


def _replace(path: Path, pieces: Iterable[bytes]) -> None:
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
    """Fail now, not after an hour of work, if nothing can be written there."""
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
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    write_file(path, text.getvalue())


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    # A spreadsheet would run a name that starts like a formula.
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return value
