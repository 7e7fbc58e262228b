"""The built-in computer players, by the names that the command line uses."""

from game.players import Player
from game.players.computer import CarefulPlayer, GreedyPlayer, HungryPlayer, RandomPlayer
from game.players.hunter import Hunter
from shield.settings import Settings

SCRIPTED: dict[str, Player] = {
    player.name: player
    for player in (RandomPlayer(), GreedyPlayer(), HungryPlayer(), CarefulPlayer(), Hunter())
}


def own_shield_of(name: str) -> Settings | None:
    """Return the settings of the named player's own shield, or None if it has none."""
    return SCRIPTED[name].own_shield if name in SCRIPTED else None
