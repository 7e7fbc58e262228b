"""Asking the shield: the answers that are remembered, and whether the caller waits for new ones."""

from __future__ import annotations

from typing import Protocol

from shield.settings import Settings
from shield.situation import Situation
from shield.verdict import Verdict


class AnyShield(Protocol):
    def ask(self, situation: Situation, settings: Settings) -> Verdict | None:
        """None only from a shield that does not wait, while its answer is late."""
        ...

    def close(self) -> None: ...
