"""Turn the user's options into games that are ready to play.

The command line, the start screen and the Gymnasium environment all fill in one `Options`.
`set_up` reads and checks the files that it names, and returns a `Setup`, which makes the matches.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from game.data import TRAINED_AGENT
from game.formats.agents import load_agent
from game.formats.behaviours import load_behaviour
from game.formats.located import located
from game.formats.maps import (
    arena_of_rows,
    assumptions_of,
    length_and_adversaries,
    load_arena,
    map_notices,
)
from game.formats.scenarios import Scenario, load_scenario
from game.match import Match
from game.placement import Board, draw_start, require_start
from game.players import Player
from game.players.person import Person
from game.players.scripted import SCRIPTED
from game.players.trained import TrainedAgent
from game.record import Controls, Record
from game.rules import AVATAR, State
from shield import Behaviour, InvalidInput
from shield.arena import Arena
from shield.settings import Settings
from shield.toolkit import (
    UNIFORM,
    AnyShield,
    EngineName,
    WaitingShield,
    behaviour_warnings,
    region_of,
)


@dataclass(frozen=True)
class Options:
    """What the user asked for. Where a value is None, the scenario, map or default decides.

    Attributes:
        map: The name of a built-in map, the path of a file, or the map's rows.
        length: The number of tiles of each agent. Length 1 makes them robots.
        adversaries: The number of adversaries.
        behaviour: How the adversaries choose at random, or a file that says so.
        scenario: The name or path of a scenario, from which every game starts.
        horizon: The rounds that the shield looks past the next decision.
        delta: How strict the shield is, from 0 (allow all) to 1 (allow only the safest).
        threshold: A risk up to this value is always allowed.
        shield: Whether the avatar's shield starts on. If a person steers an adversary, this also
            applies to that adversary's shield.
        forever: Whether the shield also blocks the tasks that leave the safe region.
        engine: What computes the risks.
        avatar: The name of the avatar's player, or the path of a trained agent.
        adversary: The same for the adversaries.
        seed: The number that fixes the starts, the apples and all random choices.
        walls: The characters that are wall in the map.
    """

    map: str | tuple[str, ...] | None = None
    length: int | None = None
    adversaries: int | None = None
    behaviour: Path | Behaviour | None = None
    scenario: str | None = None
    horizon: int | None = None
    delta: float | None = None
    threshold: float | None = None
    shield: bool = True
    forever: bool = False
    engine: EngineName = "numpy"
    avatar: str = "random"
    adversary: str = "random"
    seed: int = 0
    walls: str | None = None

    @property
    def map_name(self) -> str:
        """The map's name or path. A map that was given as rows is called "map"."""
        if isinstance(self.map, tuple):
            return "map"
        return "classic" if self.map is None else self.map


@dataclass(frozen=True)
class Setup:
    """A numbered series of games, with all files read and checked.

    Attributes:
        options: What the user asked for.
        source: Where the starts come from: a board to draw them on, or one fixed scenario.
        controls: The shield's settings, and the seats whose shield starts on.
        players: The player in each seat.
    """

    options: Options
    source: Board | Scenario
    controls: Controls
    players: tuple[Player, ...]

    @property
    def arena(self) -> Arena:
        """The map of every game."""
        source = self.source
        return source.situation.arena if isinstance(source, Scenario) else source.arena

    @property
    def behaviours(self) -> tuple[Behaviour, ...]:
        """The behaviours that the adversaries use."""
        source = self.source
        return source.situation.behaviours if isinstance(source, Scenario) else (source.behaviour,)

    def with_shield(self, on: bool) -> Setup:
        """Return the same games, with the avatar's shield on or off."""
        shielded = self.controls.shielded | {AVATAR} if on else self.controls.shielded - {AVATAR}
        controls = self.controls._replace(shielded=shielded)
        return replace(self, options=replace(self.options, shield=on), controls=controls)

    def with_avatar(self, player: Player) -> Setup:
        """Return the same games, with another player in the avatar's seat."""
        return replace(self, players=(player, *self.players[1:]))

    def start(self, game: int) -> State:
        """Return the first state of game number `game`."""
        rng = random.Random(self._seed_of(game))
        if isinstance(self.source, Scenario):
            return self.source.state(rng)
        return draw_start(self.source, rng, self.options.forever)

    def match(
        self, game: int, shields: Mapping[int, AnyShield], start: State | None = None
    ) -> Match:
        """Return game number `game`, ready to play.

        `shields` holds a shield for each seat that needs one. `start` replaces the drawn start.
        """
        names = tuple(player.name for player in self.players)
        record = Record(start or self.start(game), names, self.options.forever, self._seed_of(game))
        return Match(record, self.players, shields, self.controls)

    def new_shields(self) -> dict[int, WaitingShield]:
        """Return the shields, by seat, for games without a window. The caller must close them.

        The avatar gets a shield even if it plays unshielded, so that its risks can be measured.
        The adversaries share one shield, because with Storm each shield starts a process.
        """
        engine, forever = self.options.engine, self.options.forever
        for_avatar = WaitingShield(engine, forever=forever)
        for_adversaries = WaitingShield(engine, forever=forever)
        return dict.fromkeys(self.controls.shielded, for_adversaries) | {AVATAR: for_avatar}

    @contextmanager
    def shields(self) -> Iterator[dict[int, WaitingShield]]:
        """Provide `new_shields` for a `with` block, and close them after it."""
        shields = self.new_shields()
        try:
            yield shields
        finally:
            for shield in shields.values():
                shield.close()

    def notices(self) -> list[str]:
        """Return what the user should know about the map and behaviours before a game."""
        horizon = self.controls.settings.horizon if self.controls.shielded else None
        return notices_of(self.arena, self.behaviours, horizon)

    def _seed_of(self, game: int) -> str:
        return f"{self.options.seed}/{game}"


def set_up(options: Options, *, people: bool = False, rival: Player | None = None) -> Setup:
    """Read and check all that the options name, so that no game fails later on bad input.

    Args:
        options: What the user asked for.
        people: Whether a player may be a person. That needs a window.
        rival: A player for the adversaries' seats, in place of the one that the options name.

    Raises:
        InvalidInput: An option or a file is wrong, or the agents do not fit on the map.
    """
    source: Board | Scenario
    if options.scenario:
        source = scenario_with_options(options.scenario, options)
        settings = source.settings
        adversaries = len(source.situation.adversaries)
    else:
        source = _board(options)
        settings = _settings(options, Settings())
        adversaries = source.adversaries
    avatar = player_named(options.avatar, people)
    adversary = rival or player_named(options.adversary, people)
    # Only one adversary can be a person, because the keyboard has keys for two players.
    others = SCRIPTED["hungry"] if isinstance(adversary, Person) else adversary
    players = (avatar, adversary, *[others] * (adversaries - 1))
    shielded = frozenset(
        seat for seat, player in enumerate(players) if _starts_shielded(seat, player, options)
    )
    setup = Setup(options, source, Controls(shielded, settings), players)
    with located(options.scenario or options.map_name):
        try:
            if isinstance(source, Board):
                require_start(source, options.forever)
            else:
                setup.start(0)  # This raises now if the scenario has no room for its apples.
        except InvalidInput as error:
            # The cause may be that the map was misread, so show what its reader assumed.
            raise InvalidInput("\n  ".join([str(error), *assumptions_of(setup.arena)])) from None
    return setup


def notices_of(arena: Arena, behaviours: Iterable[Behaviour], horizon: int | None) -> list[str]:
    """Return what the user should know before a game. `horizon` is None if no shield is on."""
    warnings = [f"warning: {warning}" for warning in behaviour_warnings(arena, behaviours)]
    return [*map_notices(arena, horizon), *warnings]


def as_sentences(notices: Iterable[str]) -> str:
    """Join notices into one paragraph for the window, each with a capital and a full stop."""
    return " ".join(f"{each[:1].upper()}{each[1:].removesuffix('.')}." for each in notices)


def scenario_with_options(source: str, options: Options) -> Scenario:
    """Load a scenario by its name or path. A value in `options` replaces the scenario's own.

    Raises:
        InvalidInput: The scenario cannot be read, or an option does not apply to it.
    """
    if options.length is not None or options.adversaries is not None:
        raise InvalidInput("a scenario fixes the bodies, so length and adversaries do not apply")
    scenario = load_scenario(source, options.map_name if options.map else None, options.walls)
    situation = scenario.situation
    if options.behaviour:
        behaviour = _behaviour(options, situation.arena)
        situation = replace(situation, behaviours=(behaviour,) * len(situation.adversaries))
    if options.forever:
        with located(source):
            region_of(situation)  # This raises now if the safe region cannot be computed.
    return Scenario(situation, scenario.apples, _settings(options, scenario.settings))


def _settings(options: Options, defaults: Settings) -> Settings:
    return defaults.changed(options.horizon, options.delta, options.threshold)


def _board(options: Options) -> Board:
    length, adversaries = length_and_adversaries(
        options.map_name, options.length, options.adversaries
    )
    if isinstance(options.map, tuple):
        arena = arena_of_rows(options.map, robots=length == 1, walls=options.walls)
    else:
        arena = load_arena(options.map_name, robots=length == 1, walls=options.walls)
    return Board(arena, length, adversaries, _behaviour(options, arena))


def _behaviour(options: Options, arena: Arena) -> Behaviour:
    source = options.behaviour
    return load_behaviour(source, arena) if isinstance(source, Path) else source or UNIFORM


def player_named(name: str, people: bool) -> Player:
    """Return a built-in player by its name, or a trained agent by its path.

    Raises:
        InvalidInput: The name is unknown, the file cannot be read, or the name is "person" although
            `people` is false.
    """
    if name in SCRIPTED:
        return SCRIPTED[name]
    if name == Person.name:
        if not people:
            raise InvalidInput("a person can only play in the window: use the command `play`")
        return Person()
    if name == "trained":
        return load_agent(TRAINED_AGENT)
    looks_like_a_name = name.isidentifier() and not Path(name).exists()
    if looks_like_a_name:
        known = ", ".join([*SCRIPTED, "trained", *([Person.name] if people else [])])
        raise InvalidInput(f"unknown player {name!r}: expected {known} or an agent's file")
    return load_agent(Path(name))


def _starts_shielded(seat: int, player: Player, options: Options) -> bool:
    """Return whether a seat's shield is on when a game starts."""
    if seat == AVATAR or isinstance(player, Person):
        return options.shield
    return isinstance(player, TrainedAgent) and player.shielded
