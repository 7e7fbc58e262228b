"""10,000 games with --forever, over three opponents and four horizons; and the same without."""

from dataclasses import replace
from functools import partial

from game.experiments.running import in_parallel
from game.experiments.simulation import Tally, play, total
from game.players.hunter import Hunter
from game.players.scripted import SCRIPTED
from game.setup import Options, set_up

OPPONENTS = SCRIPTED["random"], SCRIPTED["hungry"], Hunter()
HORIZONS = 1, 3, 8, 15
GAMES = 834


def games(opponent, horizon, forever):
    seed = 100 * horizon + len(opponent.name)
    setup = set_up(Options(avatar="hungry", horizon=horizon, forever=forever, seed=seed))
    setup = replace(setup, players=(setup.players[0], opponent))
    return total(map(Tally.of, play(setup, range(GAMES))))


def main():
    for forever in True, False:
        cells = [(opponent, horizon, forever) for opponent in OPPONENTS for horizon in HORIZONS]
        tallies = list(in_parallel([partial(games, *cell) for cell in cells], 2))
        for (opponent, horizon, _), tally in zip(cells, tallies, strict=True):
            print(f"{forever=} {opponent.name} {horizon=}: {tally.crashes} crashes in {GAMES}")
        print(total(tallies), flush=True)
        assert not (forever and total(tallies).crashes)


if __name__ == "__main__":
    main()
