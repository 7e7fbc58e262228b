"""The one game loop, which the window, simulation and learning all drive."""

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
DRAW_AFTER_IN_WINDOW = 20_000


ChoiceRunner = Callable[[Hashable, Callable[[], Choice | None]], Choice | None]


def _at_once(_key: Hashable, choose: Callable[[], Choice | None]) -> Choice | None:
    return choose()


@dataclass
class Match:
    record: Record
    players: Sequence[Player]
    shields: Mapping[int, AnyShield]
    controls: Controls
    observe: bool = False
    """Ask the avatar's shield even while it is off, to measure the risks."""
    draw_after: int = DRAW_AFTER
    run_choice: ChoiceRunner = _at_once
    """Runs the choices that wait for a shield which no window shows, as they may take a while."""

    @property
    def state(self) -> State:
        rounds = self.record.rounds
        return rounds[-1].after if rounds else self.record.start

    def play_round(self, chosen: tuple[Decision, Direction] | None = None) -> bool:
        """Play one round. If a verdict is late, nothing happens at all and the result is False.

        `chosen` answers the decision from `play_to_decision`, in place of the avatar's player.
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
            elif choice := self._choice(state, seat, chosen if seat == AVATAR else None):
                choices.append(choice)
                direction = choice.taken
            else:
                return False
            moves[seat] = direction
            state = rules.move(state, seat, direction)
        after = rules.end_round(state, self.draw_after)
        self.record.rounds.append(PlayedRound(tuple(moves), tuple(choices), self.controls, after))
        return True

    def play_to_decision(self) -> Decision | None:
        """Play on until the avatar must choose. None once the game is over."""
        while not (state := self.state).ending:
            if must_decide(state.arena, state.agent(AVATAR)):
                return self._decision(state, AVATAR)
            self.play_round()
        return None

    def decision_ahead(self) -> Decision:
        """The avatar's next decision, with the avatar put there and all others left in place."""
        state, avatar = self.state, self.state.agent(AVATAR)
        arrived = way_to_decision(state.arena, avatar)[-1]
        tasks = allowed = ways(state.arena, arrived)
        if AVATAR in self.controls.shielded:
            with contextlib.suppress(ModelTooLarge):  # nothing is known to be allowed then
                allowed = ()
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
        """The avatar takes `task`, and then the safest way to the draw, as a risk assumes.

        `models` are how it takes the adversaries to choose, and `pick` chooses among equally safe
        ways. No shield may be on.
        """
        shield, decision = WaitingShield(), self.play_to_decision()
        while decision:
            self.play_round((decision, task))
            if decision := self.play_to_decision():
                left = self.controls.settings._replace(horizon=self.draw_after - self.state.round)
                believed = rules.situation_of(self.state._replace(behaviours=models))
                verdict = shield.ask(believed, left)
                task = pick(decision, Settings().allowed(verdict.risk, verdict.allowed))

    def play_to_end(self) -> Record:
        while not self.state.ending:
            self.play_round()
        return self.record

    def _decision(self, state: State, seat: int) -> Decision | None:
        tasks = ways(state.arena, state.agent(seat))
        shielded = seat in self.controls.shielded
        if own := self._own_shield(seat):
            kept = WaitingShield().ask(rules.situation_of(state, seat), own)
            return Decision(state, seat, tasks, kept.allowed, kept)
        if not (shielded or (self.observe and seat == AVATAR)):
            return Decision(state, seat, tasks, tasks, None)
        verdict = self.shields[seat].ask(rules.situation_of(state, seat), self.controls.settings)
        if verdict is None:
            return None
        return Decision(state, seat, tasks, verdict.allowed if shielded else tasks, verdict)

    def _own_shield(self, seat: int) -> Settings | None:
        return None if seat in self.controls.shielded else self.players[seat].own_shield

    def _choice(
        self, state: State, seat: int, chosen: tuple[Decision, Direction] | None
    ) -> Choice | None:
        if chosen:
            assert chosen[0].state is state, "the decision is of another moment"
            return self._apply_shield(chosen[0], [chosen[1]])
        if self._own_shield(seat) or (seat > 1 and seat in self.controls.shielded):
            # A copy, as the controls may change while the player thinks.
            choose = partial(Match._players_choice, replace(self), state, seat)
            return self.run_choice((state, seat, self.controls), choose)
        return self._players_choice(state, seat)

    def _players_choice(self, state: State, seat: int) -> Choice | None:
        if decision := self._decision(state, seat):
            # Chance depends on the moment alone, so waiting or stepping back changes no draw.
            rng = random.Random(f"{self.record.seed}/{state.round}/{seat}")
            return self._apply_shield(decision, self.players[seat].rank(decision, rng))
        return None

    def _apply_shield(self, decision: Decision, ranking: Sequence[Direction]) -> Choice:
        _, seat, tasks, allowed, verdict = decision
        guarded = seat in self.controls.shielded or self._own_shield(seat)
        taken = next((task for task in ranking if task in allowed), None)
        taken = taken or (verdict.safest if verdict and guarded else tasks[0])
        stepped_in = ranking and ranking[0] in tasks and ranking[0] not in allowed
        return Choice(seat, taken, ranking[0] if stepped_in else None, verdict)
