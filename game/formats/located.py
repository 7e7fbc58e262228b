"""Makes an error about bad input name the file or the key that it concerns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from shield import InvalidInput, ModelTooLarge


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a key in front of the message about bad input."""
    try:
        yield
    except InvalidInput as error:
        raise InvalidInput(f"{place}: {error}") from None
    except ModelTooLarge as error:
        raise ModelTooLarge(f"{place}: {error}", error.fits) from None
