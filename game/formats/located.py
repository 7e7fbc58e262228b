"""Makes an error about bad input name the file or the key that it concerns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from shield import InvalidInput, ModelTooLarge


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any error about bad input in the `with` block.

    The blocks nest, so that a message leads from the file to the fault, as in
    "game.json: start: avatar.apples: tile [0, 0] is in a wall".
    """
    try:
        yield
    except InvalidInput as error:
        raise InvalidInput(f"{place}: {error}") from None
    except ModelTooLarge as error:
        raise ModelTooLarge(f"{place}: {error}", error.fits) from None
