"""The players that are known by name."""

from game.players import Player
from game.players.computer import CarefulPlayer, GreedyPlayer, HungryPlayer, RandomPlayer
from game.players.hunter import Hunter

SCRIPTED: dict[str, Player] = {
    player.name: player
    for player in (RandomPlayer(), GreedyPlayer(), HungryPlayer(), CarefulPlayer(), Hunter())
}
