"""What can go wrong. Every message is written to be shown to a person as it is."""


class ShieldError(Exception):
    """The base of every error that this package raises on purpose."""


class InvalidInput(ShieldError, ValueError):
    """A map, body, weight or setting that breaks the rules."""


class UnusableModel(InvalidInput):
    """A fault that makes a whole model unusable, whichever state it was found in.

    If a model fails in a single state, a shield can count that state as unsafe and go on. It never
    does so with this error. The class is not public: callers catch it as an InvalidInput.
    """


class EngineFailure(ShieldError):
    """No answer could be had. The caller must not move as if there had been one."""


class ModelTooLarge(ShieldError):
    """The model would pass the size limit. `fits` is the largest horizon that would not."""

    def __init__(self, message: str, fits: int = 0) -> None:
        super().__init__(message)
        self.fits = fits


class NoPromise(ShieldError):
    """No run can be promised this budget. `least` is the smallest that could be."""

    def __init__(self, message: str, least: float = 1.0) -> None:
        super().__init__(message)
        self.least = least
