"""Trained agents."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter

from game.formats.documents import Document, read_document, write_document
from game.formats.text import located
from game.players.computer import TrainedAgent


class _Weights(Document):
    apple_closeness: float


class _AgentDocument(Document):
    weights: _Weights
    episodes: Annotated[int, Field(ge=0)]
    shielded: bool


def load_agent(path: Path) -> TrainedAgent:
    with located(path):
        document = read_document(path, "agent", TypeAdapter(_AgentDocument))
    return TrainedAgent(document.weights.apple_closeness, document.episodes, document.shielded)


def save_agent(path: Path, agent: TrainedAgent) -> None:
    weights = _Weights(apple_closeness=agent.weight)
    document = _AgentDocument(weights=weights, episodes=agent.episodes, shielded=agent.shielded)
    write_document(path, "agent", document)
