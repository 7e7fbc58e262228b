"""The screen of the command `learn`: two agents train side by side, one of them under a shield."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.agents import save_agent
from game.formats.output import WriteFailure, unused_paths
from game.learning.contest import Contest
from game.learning.qlearning import EPSILON
from game.setup import set_up
from game.ui.drawing.buttons import under
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button
from game.ui.drawing.learning_view import LearningScene, draw_learning
from game.ui.input import keys
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.playback.pointer import is_click
from game.ui.playback.race import FULL_SPEED, NORMAL_SPEED, Race
from game.ui.playback.saving import SAVED
from game.ui.screens.button_screen import LEAVE, ButtonScreen
from game.ui.screens.game_help import HELP
from game.ui.screens.game_screen import GameScreen
from shield.toolkit import EngineName

_ABOUT = (
    "Both green snakes learn by trial and error (Q-learning), from the same starts. They explore: "
    f"{EPSILON:.0%} of their choices are random. The left one may take only what its shield allows."
    "\n\nA learner rates a corridor by a few things that it can see. The bars show how much it "
    "seeks or avoids each: green if that is wise, orange if not.\n\n"
    "Take the shield away to test what each has learned. Then train again with an informed shield, "
    "which tells its learner what it blocked."
)


class LearningScreen(ButtonScreen):
    """Shows two learners, and lets the user test them, save one, or play against one.

    Args:
        contest: The games in which the two agents train and are tested.
        engine: The engine of the user's shield in a game against an agent.
    """

    def __init__(self, contest: Contest, engine: EngineName) -> None:
        self.race = Race(contest)
        self._engine = engine
        self.scene: LearningScene | None = None
        self._selected = 0  # the left learner
        self._notice = ""
        self._side_areas: list[tuple[Rect, int]] = []

    @property
    def title(self) -> str:
        """The title of the window, which says what the learners are doing."""
        race = self.race
        if not race.games_to_go:
            return "finished" if race.shield_taken else "trained"
        if race.paused:
            return "paused"
        return "no shield" if race.shield_taken else "learning"

    def act(self, command: str | None, event: Event) -> None:
        """Carry out a command, or select the learner that the user points at."""
        race = self.race
        actions: dict[str | None, Callable[[], None]] = {
            "less": partial(race.change_speed, -1),
            "more": partial(race.change_speed, 1),
            "page down": self._toggle_full_speed,
            "pause": self._toggle_pause,
            "step forward": race.step,
            "take away": race.take_the_shield_away,
            "informed": self._toggle_informed,
            "restart": partial(race.restart, race.contest),
            "why": self._select_the_other_side,  # Tab
            "save": self._save,
            "confirm": self._play_against,
        }
        if command in actions:
            self._notice = ""
            actions[command]()
        elif event.type == pygame.KEYDOWN:
            direction = keys.direction_of(event)
            if direction in ("left", "right"):
                self._selected = 0 if direction == "left" else 1
        elif is_click(event):
            clicked_side = under(event.pos, self._side_areas)
            if clicked_side is not None:
                self._selected = clicked_side

    def update(self, seconds: float) -> None:
        """Let the learners play on, and bring the scene up to date."""
        self.race.update(seconds)
        self.scene = self.race.scene(self._notice or self._advice())._replace(
            selected=self._selected, buttons=self._buttons(), lit=self.lit_button
        )

    def draw(self, surface: Surface) -> None:
        """Draw both learners, and remember where the mouse can click."""
        if self.scene:
            self._side_areas, self.button_areas = draw_learning(surface, self.scene)

    def help(self) -> Help:
        """Return a page that explains the screen and lists its keys."""
        return Help(
            _ABOUT,
            (
                ("Space", "pause, or go on"),
                (keys.cap("step forward"), "show one more round"),
                (keys.cap("less", "more"), "play slower or faster"),
                ("PgDn", "train as fast as the computer can"),
                (keys.cap("take away"), "take the shield away, and test both learners"),
                (keys.cap("informed"), "start again with an informed shield, or a plain one"),
                (keys.cap("restart"), "start again with the same settings"),
                ("Tab", "select the other learner; or click on it"),
                (keys.cap("save"), "save the selected learner"),
                ("Enter", "play against the selected learner"),
                ("Esc", "leave"),
            ),
        )

    def close(self) -> None:
        """Stop the worker processes."""
        self.race.close()

    def _buttons(self) -> tuple[Button, ...]:
        def typed(command: keys.Command, does: str) -> Button:
            return Button(keys.cap(command), does, command)

        return (
            Button("Space", "go on" if self.race.paused else "pause", "pause"),
            typed("step forward", "one move"),
            typed("less", "slower"),
            typed("more", "faster"),
            Button("PgDn", "full speed", "page down"),
            HELP,
            typed("take away", "shield away"),
            typed("informed", "not informed" if self.race.contest.informed else "informed"),
            typed("restart", "train again"),
            typed("save", "save this one"),
            Button("Enter", "play against it", "confirm"),
            LEAVE,
        )

    def _advice(self) -> str:
        """Return a sentence that says what is happening, or what to do next."""
        race = self.race
        if race.shield_taken:
            return "Neither has a shield now, and neither explores or learns any more."
        if race.games_to_go:
            return (
                f"Both explore at random and learn from {race.contest.episodes:,} games with the "
                "same starts. Speed it up, and watch who crashes while learning."
            )
        key = keys.cap("take away")
        return f"Training is over. What has each learned? {key} takes the shield away."

    def _toggle_pause(self) -> None:
        self.race.paused = not self.race.paused

    def _select_the_other_side(self) -> None:
        self._selected = 1 - self._selected

    def _toggle_full_speed(self) -> None:
        self.race.speed = NORMAL_SPEED if self.race.speed == FULL_SPEED else FULL_SPEED
        self.race.paused = False

    def _toggle_informed(self) -> None:
        """Switch the kind of shield. Both learners start again, so that they see the same games."""
        self.race.restart(replace(self.race.contest, informed=not self.race.contest.informed))

    def _save(self) -> None:
        """Save the selected agent under a new name."""
        agent = self.race.sides[self._selected].learner.agent
        try:
            path = next(unused_paths(SAVED, "agent"))
            save_agent(path, agent)
            self._notice = f"Saved {path} after {agent.episodes:,} episodes."
        except WriteFailure as error:
            self._notice = str(error)
        print(self._notice, file=sys.stderr)

    def _play_against(self) -> None:
        """Open a game in which the user plays against the selected agent."""
        learner, presentation = self.race.sides[self._selected].learner, Presentation()
        options = replace(
            learner.setup.options,
            avatar="person",
            shield=True,
            engine=self._engine,
            seed=random.randrange(10**6),
        )
        rival = replace(
            learner.agent, shielded=learner.agent.shielded and not self.race.shield_taken
        )
        games = NewGames(set_up(options, people=True, rival=rival), presentation)
        self.opens = GameScreen(games, presentation.looks)
