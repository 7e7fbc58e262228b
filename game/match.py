"""The game loop. The window, the simulations and the learners all play through it."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from game import rules
from game.players import Decision, Player
from game.record import Choice, Controls, PlayedRound, Record
from game.rules import AVATAR, State
from shield import Behaviour, ModelTooLarge
from shield.agent import must_decide, way_to_decision, ways
from shield.arena import Direction
from shield.settings import Settings
from shield.toolkit import AnyShield, WaitingShield, report

DRAW_AFTER = 2_000
"""The number of rounds after which a game without a window ends in a draw."""
DRAW_AFTER_IN_WINDOW = 20_000
"""The number of rounds after which a game in the window ends in a draw."""


ChoiceRunner = Callable[[Hashable, Callable[[], Choice | None]], Choice | None]
"""Gets a key for a choice and the function that makes it. Returns None until the choice is made."""


def _at_once(_key: Hashable, choose: Callable[[], Choice | None]) -> Choice | None:
    return choose()


@dataclass
class Match:
    """A game in progress, which asks the players and the shields and adds rounds to a record.

    A seat is an agent's number. Seat 0 is the avatar, and the adversaries follow.

    Attributes:
        record: The game so far.
        players: The player of each seat.
        shields: The shields, by seat. Each seat whose shield may be on needs one.
        controls: Which shields are on, and their settings.
        observe: Whether to ask the avatar's shield even while it is off, to measure the risks.
        draw_after: The number of rounds after which the game is a draw.
        run_choice: Runs a choice that has to wait for a shield. The window replaces this function
            with one that uses a thread.
    """

    record: Record
    players: Sequence[Player]
    shields: Mapping[int, AnyShield]
    controls: Controls
    observe: bool = False
    draw_after: int = DRAW_AFTER
    run_choice: ChoiceRunner = _at_once

    @property
    def state(self) -> State:
        """The state after the last round that was played."""
        rounds = self.record.rounds
        return rounds[-1].after if rounds else self.record.start

    def play_round(self, chosen: tuple[Decision, Direction] | None = None) -> bool:
        """Play one round.

        Args:
            chosen: A decision from `play_to_decision`, and the task to take there. If it is given,
                the avatar's player is not asked.

        Returns:
            False if a shield's verdict is not ready yet. Nothing has changed then.
        """
        state = self.state
        report("round", state.round)
        moves: list[Direction | None] = [None] * len(state.agents)
        choices, arena = [], state.arena
        for seat, agent in enumerate(state.agents):
            if agent is None or state.ending:
                continue
            if not must_decide(arena, agent):
                (direction,) = ways(arena, agent)
            else:
                choice = self._choice(state, seat, chosen if seat == AVATAR else None)
                if choice is None:
                    return False
                choices.append(choice)
                direction = choice.taken
            moves[seat] = direction
            state = rules.move(state, seat, direction)
        after = rules.end_round(state, self.draw_after)
        self.record.rounds.append(PlayedRound(tuple(moves), tuple(choices), self.controls, after))
        return True

    def play_to_decision(self) -> Decision | None:
        """Play until the avatar must choose. Return that decision, or None if the game ends."""
        while not self.state.ending:
            state = self.state
            if must_decide(state.arena, state.agent(AVATAR)):
                return self._decision(state, AVATAR)
            self.play_round()
        return None

    def decision_ahead(self) -> Decision:
        """Return the avatar's next decision without playing up to it.

        In the decision's state the avatar stands on its decision tile, and nobody else has moved.
        """
        state, avatar = self.state, self.state.agent(AVATAR)
        arrived = way_to_decision(state.arena, avatar)[-1]
        tasks = allowed = ways(state.arena, arrived)
        if AVATAR in self.controls.shielded:
            allowed = ()  # Without a verdict, no task is known to be allowed.
            with contextlib.suppress(ModelTooLarge):
                verdict = self.shields[AVATAR].ask(
                    rules.situation_of(state), self.controls.settings
                )
                allowed = verdict.allowed if verdict else ()
        there = state._replace(agents=(arrived, *state.agents[1:]))
        return Decision(there, AVATAR, tasks, allowed, None)

    def play_best_after(
        self,
        task: Direction,
        models: tuple[Behaviour, ...],
        pick: Callable[[Decision, Sequence[Direction]], Direction] = lambda _, safest: safest[0],
    ) -> None:
        """Take `task`, and then always the safest way until the game ends.

        This is the play that the definition of a risk assumes. No shield may be on.

        Args:
            task: The avatar's first task.
            models: The behaviours that the avatar expects of the adversaries.
            pick: Chooses among equally safe ways.
        """
        shield, decision = WaitingShield(), self.play_to_decision()
        while decision:
            self.play_round((decision, task))
            decision = self.play_to_decision()
            if decision:
                rounds_left = self.draw_after - self.state.round
                to_the_end = self.controls.settings._replace(horizon=rounds_left)
                believed = rules.situation_of(self.state._replace(behaviours=models))
                verdict = shield.ask(believed, to_the_end)
                # The default settings allow exactly the tasks with the least risk.
                safest_tasks = Settings().allowed(verdict.risk, verdict.allowed)
                task = pick(decision, safest_tasks)

    def play_to_end(self) -> Record:
        """Play all remaining rounds, and return the record."""
        while not self.state.ending:
            self.play_round()
        return self.record

    def _decision(self, state: State, seat: int) -> Decision | None:
        """Return what a seat may choose from, or None if its shield's verdict is not ready yet."""
        tasks = ways(state.arena, state.agent(seat))
        shielded = seat in self.controls.shielded
        own_settings = self._own_shield_settings(seat)
        if own_settings:
            own_verdict = WaitingShield().ask(rules.situation_of(state, seat), own_settings)
            return Decision(state, seat, tasks, own_verdict.allowed, own_verdict)
        if not (shielded or (self.observe and seat == AVATAR)):
            return Decision(state, seat, tasks, tasks, None)
        verdict = self.shields[seat].ask(rules.situation_of(state, seat), self.controls.settings)
        if verdict is None:
            return None
        return Decision(state, seat, tasks, verdict.allowed if shielded else tasks, verdict)

    def _own_shield_settings(self, seat: int) -> Settings | None:
        """Return the settings of a player's own shield, unless the game's shield is on."""
        return None if seat in self.controls.shielded else self.players[seat].own_shield

    def _choice(
        self, state: State, seat: int, chosen: tuple[Decision, Direction] | None
    ) -> Choice | None:
        if chosen:
            decision, task = chosen
            assert decision.state is state, "the decision is of another moment"
            return self._apply_shield(decision, [task])
        # In the window, the shields of seats 0 and 1 compute in the background. A later seat's
        # shield and a player's own shield make their caller wait, so they go through `run_choice`.
        has_waiting_shield = seat > 1 and seat in self.controls.shielded
        if has_waiting_shield or self._own_shield_settings(seat):
            # The choice runs on a copy, because the controls may change in the meantime.
            match_copy = replace(self)
            choose = partial(Match._players_choice, match_copy, state, seat)
            return self.run_choice((state, seat, self.controls), choose)
        return self._players_choice(state, seat)

    def _players_choice(self, state: State, seat: int) -> Choice | None:
        decision = self._decision(state, seat)
        if decision is None:
            return None
        # Each round and seat has its own generator. So the player gets the same random numbers if
        # the round is tried again, after a wait for a verdict or after the user has stepped back.
        rng = random.Random(f"{self.record.seed}/{state.round}/{seat}")
        return self._apply_shield(decision, self.players[seat].rank(decision, rng))

    def _apply_shield(self, decision: Decision, ranking: Sequence[Direction]) -> Choice:
        """Take the first allowed task in the player's ranking.

        If there is none, a seat with a shield takes the safest task, and any other the first open.
        """
        _, seat, tasks, allowed, verdict = decision
        has_shield = seat in self.controls.shielded or self._own_shield_settings(seat)
        taken = next((task for task in ranking if task in allowed), None)
        taken = taken or (verdict.safest if verdict and has_shield else tasks[0])
        favourite_is_blocked = ranking and ranking[0] in tasks and ranking[0] not in allowed
        return Choice(seat, taken, ranking[0] if favourite_is_blocked else None, verdict)
