"""What can go wrong. Every message is written to be shown to a person as it is."""


class ShieldError(Exception):
    """The base of every error that this package raises on purpose."""


class InvalidInput(ShieldError, ValueError):
    """A map, body, weight or setting that breaks the rules."""


class EngineFailure(ShieldError):
    """No answer could be had. The caller must not move as if there had been one."""


class ModelTooLarge(ShieldError):
    """The sub-MDP would pass the size limit. `fits` is the largest horizon that would not."""

    def __init__(self, message: str, fits: int = 0) -> None:
        super().__init__(message)
        self.fits = fits
