"""The errors of the library. Every message is written to be shown to a person as it is."""

from __future__ import annotations


class ShieldError(Exception):
    """The base of every error that this package raises on purpose."""


class InvalidInput(ShieldError, ValueError):
    """An argument, a map or a model is not valid. The message says which, and why."""


class UnusableModel(InvalidInput):
    """A fault that makes a whole model unusable, whichever state it was found in.

    If a model fails in a single state, a shield can count that state as unsafe and go on. It never
    does so with this error. The class is not public: callers catch it as an InvalidInput.
    """


class EngineFailure(ShieldError):
    """Storm is missing or has failed, so there is no verdict. No action may be taken as safe."""


class ModelTooLarge(ShieldError):
    """The states that an answer needs would exceed a limit on their number or their memory.

    Args:
        message: What was too large, and what would help.
        fits: The value of the attribute below.

    Attributes:
        fits: The largest horizon that was found to fit, or 0 if none was.
    """

    def __init__(self, message: str | ModelTooLarge, fits: int = 0) -> None:
        super().__init__(str(message))
        # Gymnasium's AsyncVectorEnv raises a worker's error again as `type(error)(error)`.
        self.fits: int = message.fits if isinstance(message, ModelTooLarge) else fits


class NoPromise(ShieldError):
    """The shield cannot promise that a run from this start stays within the budget.

    Args:
        message: Which start was refused, and what would help.
        least: The value of the attribute below.

    Attributes:
        least: The smallest budget that the shield could promise from this start.
    """

    def __init__(self, message: str | NoPromise, least: float = 1.0) -> None:
        super().__init__(str(message))
        # Gymnasium's AsyncVectorEnv raises a worker's error again as `type(error)(error)`.
        self.least: float = message.least if isinstance(message, NoPromise) else least
