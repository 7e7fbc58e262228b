"""The players that are known by name."""

from game.players import Player
from game.players.computer import CarefulPlayer, GreedyPlayer, HungryPlayer, RandomPlayer
from game.players.hunter import Hunter
from shield.settings import Settings

SCRIPTED: dict[str, Player] = {
    player.name: player
    for player in (RandomPlayer(), GreedyPlayer(), HungryPlayer(), CarefulPlayer(), Hunter())
}


def own_shield_of(name: str) -> Settings | None:
    """By the name that a record holds."""
    return SCRIPTED[name].own_shield if name in SCRIPTED else None
