"""Reads and writes the file of a trained agent, which holds the weights that it has learned."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter

from game.formats.documents import Document, read_document, write_document
from game.formats.located import located
from game.players.trained import TrainedAgent


class _Weights(Document):
    """The weight of each feature that the agent uses. The paper's agent has only one feature."""

    constant: float | None = None
    apple_closeness: float
    body_in_corridor: float | None = None
    rival_closeness: float | None = None


class _AgentDocument(Document):
    """The schema of an agent's file. `TrainedAgent` explains the keys."""

    weights: _Weights
    episodes: Annotated[int, Field(ge=0)]
    shielded: bool
    informed: bool | None = None

    def version(self) -> int:
        """Return 2 for an agent that is informed or has several features, and otherwise 1."""
        return 2 if self.informed or len(self.weights.model_fields_set) > 1 else 1


def load_agent(path: Path) -> TrainedAgent:
    """Read an agent's file. Raise InvalidInput, with the file and the key, if it is faulty."""
    with located(path):
        document = read_document(path, "agent", TypeAdapter(_AgentDocument))
    weights = document.weights.model_dump(exclude_none=True)
    return TrainedAgent(weights, document.episodes, document.shielded, bool(document.informed))


def save_agent(path: Path, agent: TrainedAgent) -> None:
    """Write an agent's file. Raise WriteFailure if it cannot be written."""
    document = _AgentDocument(
        weights=_Weights(**agent.weights),
        episodes=agent.episodes,
        shielded=agent.shielded,
        informed=agent.informed or None,  # Version 1 has no such key, so false is left out.
    )
    write_document(path, "agent", document)
