"""Choosing the model that answers a question, and having an engine solve it.

Without `lower_horizon`, the model is the whole product of all agents, or the question is refused.
With `lower_horizon`, which the Snake game uses, the first of these that works gives the answer:

1. No model, if every task has an escape route. All risks are then 0. Only numpy takes this step.
2. The whole product at the horizon that was asked for.
3. A bounded model whose bounds are conclusive, which means that they determine the allowed tasks.
   The horizon that was asked for is tried first, and then shorter ones.
4. The whole product at the longest horizon that fits.
5. Horizon 1, with one small model for each adversary.

Steps 2 to 5 are the same for both engines, so that a seed gives the same game on either. Only above
horizon 30 do their size limits differ: see `game_limit`.
docs/bounds.md explains escape routes and bounds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from shield.agent import Agent, next_decision
from shield.arena import Arena, Direction
from shield.bounds.bounded_mdp import BoundedMdp
from shield.bounds.escape import Escapes
from shield.bounds.refinement import Refinement
from shield.engines import EngineName, induction
from shield.engines.storm import prism_program
from shield.errors import EngineFailure, ModelTooLarge
from shield.limits import ENGINE_LIMIT, SizeLimit, bounds_limit, game_limit
from shield.settings import Settings
from shield.situation import Situation
from shield.submdp.forecast import Bounds, Forecast
from shield.submdp.unfolding import SubMdp, unfold


class Question(NamedTuple):
    """All that an engine needs to know to answer.

    Attributes:
        situation: The situation whose next decision is to be judged.
        settings: The horizon, and the rule that turns risks into allowed tasks.
        lower_horizon: Whether bounds and shorter horizons may replace a model that is too large.
        candidates: The tasks that the delta rule chooses among, or None for all tasks.
    """

    situation: Situation
    settings: Settings
    lower_horizon: bool
    candidates: tuple[Direction, ...] | None = None


class ConclusiveModel(NamedTuple):
    """A bounded model, together with its bounds, which are tight enough to give a verdict."""

    mdp: BoundedMdp
    bounds: Bounds


class ProgramText(NamedTuple):
    """A model in the PRISM language, and the horizon that the model really has."""

    text: str
    horizon: int


ModelListener = Callable[[str | None], None]
"""A function that is told of each model just before an engine solves it.

Its argument is the model's PRISM program if the engine is Storm, and None if it is numpy.
"""


def solve_with(
    engine: EngineName, question: Question, on_model: ModelListener | None = None
) -> Forecast:
    """Answer a question with an engine, by the steps at the top of this module.

    Raises:
        ModelTooLarge: No model that the question permits fits the limits.
        EngineFailure: The machine ran out of memory.
    """
    # People choose Storm in order to see a model checked, so Storm gets one even if none is needed.
    if engine == "numpy" and question.lower_horizon:
        all_safe = _forecast_from_escape_routes(question)
        if all_safe:
            return all_safe
    try:
        return _solve(engine, plan(engine, question), on_model)
    except MemoryError:
        raise EngineFailure("the shield ran out of memory; take a shorter horizon") from None
    except ModelTooLarge:
        if not question.lower_horizon:
            raise
        return _solve_horizon_one(engine, question.situation, on_model)


def plan(engine: EngineName, question: Question) -> SubMdp | ConclusiveModel:
    """Return the model that answers a question. These are steps 2 to 4 at the top of this module.

    Raises:
        ModelTooLarge: The whole product does not fit. With `lower_horizon`: no model does, even at
            horizon 1.
    """
    situation, horizon = question.situation, question.settings.horizon
    if not question.lower_horizon:
        return unfold(situation, horizon, ENGINE_LIMIT[engine])
    try:
        whole = unfold(situation, horizon, game_limit(engine, horizon), lower_horizon=True)
    except ModelTooLarge:
        whole = None
    if whole and whole.horizon == horizon:
        return whole
    bounded = _longest_conclusive_model(question, longer_than=whole.horizon if whole else 0)
    if bounded:
        return bounded
    if whole:
        return whole
    raise ModelTooLarge("too many adversaries are near for one model, even at horizon 1")


def _longest_conclusive_model(question: Question, longer_than: int) -> ConclusiveModel | None:
    """Search for a conclusive model with a horizon above `longer_than`, and as long as possible.

    Returns None if the search finds none. The bounds are always computed with numpy here, even if
    Storm will check the model that is chosen.
    """
    situation, settings = question.situation, question.settings
    decision = next_decision(situation.arena, situation.avatar)
    candidates = question.candidates or decision.tasks
    refinement = Refinement(situation, settings.horizon, bounds_limit(decision.rounds))

    def conclusive_at(horizon: int) -> ConclusiveModel | None:
        for mdp in refinement.models(horizon):
            bounds = induction.solve_bounded(mdp)
            if settings.allowed_by_bounds(*bounds, candidates):
                return ConclusiveModel(mdp, bounds)
        return None

    best = conclusive_at(settings.horizon)
    if best:
        return best

    # This is a bisection. It splits each interval a third below its upper end, and so tries long
    # horizons first. It can miss the longest conclusive horizon, because bounds that fail at one
    # horizon may still be conclusive at a longer one.
    longest_answered, shortest_failed = longer_than, settings.horizon
    while shortest_failed - longest_answered > 1:
        horizon = shortest_failed - max(1, (shortest_failed - longest_answered) // 3)
        found = conclusive_at(horizon)
        if found:
            best, longest_answered = found, horizon
        else:
            shortest_failed = horizon
    return best


def _solve(
    engine: EngineName, model: SubMdp | ConclusiveModel, on_model: ModelListener | None
) -> Forecast:
    """Return the forecast that the engine computes for a model that has been chosen."""
    if engine == "storm":
        return _solve_with_storm(_mdp_of(model), on_model)
    if on_model:
        on_model(None)
    if isinstance(model, SubMdp):
        return induction.solve(model)
    # numpy has already computed these bounds, while the model was being chosen.
    return Forecast(model.mdp.situation, model.mdp.horizon, model.bounds, model.mdp.states)


def _solve_with_storm(mdp: SubMdp | BoundedMdp, on_model: ModelListener | None) -> Forecast:
    # The import is here because only a worker may load Storm, which logs to standard output.
    from shield.engines.storm import solver

    text = prism_program.render(mdp)
    if on_model:
        on_model(text)
    return solver.solve(mdp, text) if isinstance(mdp, SubMdp) else solver.solve_bounded(mdp, text)


def _mdp_of(model: SubMdp | ConclusiveModel) -> SubMdp | BoundedMdp:
    return model if isinstance(model, SubMdp) else model.mdp


def _forecast_from_escape_routes(question: Question) -> Forecast | None:
    """Return risk 0 for all tasks if each has an escape route, and otherwise None.

    In the default game, about nine decisions in ten are answered this way.
    """
    situation, horizon = question.situation, question.settings.horizon
    decision = next_decision(situation.arena, situation.avatar)
    if not Escapes(situation, decision, horizon).from_every_task():
        return None
    risk = dict.fromkeys(decision.tasks, 0.0)
    states_on_the_routes = len(decision.tasks) * (decision.rounds + horizon)
    return Forecast(situation, horizon, Bounds(risk, risk), states_on_the_routes)


def _solve_horizon_one(
    engine: EngineName, situation: Situation, on_model: ModelListener | None = None
) -> Forecast:
    """Return the risks at horizon 1, for any number of adversaries.

    At horizon 1 a task fixes the avatar's whole path, so the adversaries threaten it independently.
    If adversary i alone gives the risk r_i, all together give 1 - (1 - r_1)(1 - r_2)...
    """
    duels = [situation.among([i]) for i, agent in enumerate(situation.adversaries) if agent]
    risk = dict.fromkeys(next_decision(situation.arena, situation.avatar).tasks, 0.0)
    states = 0
    # Equal adversaries share one model. An avatar without any adversary can still bite itself.
    for duel, copies in Counter(duels or [situation]).items():
        forecast = _solve(engine, unfold(duel, 1, game_limit(engine, 1)), on_model)
        duel_risk = forecast.bounds.at_most
        for _ in range(copies):
            # This form of the product keeps a tiny risk from being rounded to 0.
            risk = {task: risk[task] + (1 - risk[task]) * duel_risk[task] for task in risk}
        states += forecast.states
    return Forecast(situation, 1, Bounds(risk, risk), states)


def program_of(engine: EngineName, question: Question) -> ProgramText:
    """Return the model that `plan` chooses for a question, in the PRISM language."""
    mdp = _mdp_of(plan(engine, question))
    return ProgramText(prism_program.render(mdp), mdp.horizon)


def least_risk(situation: Situation, horizon: int, limit: SizeLimit) -> float:
    """Return the risk of the safest task, at the longest horizon up to `horizon` that fits.

    Raises:
        ModelTooLarge: Not even horizon 1 fits the limit.
    """
    decision = next_decision(situation.arena, situation.avatar)
    # Check the size first, so that the shortcut below never changes whether this function raises.
    unfold(situation, 1, limit)
    if Escapes(situation, decision, horizon).from_any_task():
        return 0.0
    forecast = induction.solve(unfold(situation, horizon, limit, lower_horizon=True))
    return min(forecast.bounds.at_most.values())


def warm_engine_up(engine: EngineName) -> None:
    """Solve a tiny model, so that the first real question is not slowed by loading.

    This loads the engine's modules and, for Storm, the templates of the PRISM program.
    """
    arena = Arena(["...", "..."], robots=True)
    situation = Situation(arena, Agent(((0, 0),)), (Agent(((2, 1),)),))
    solve_with(engine, Question(situation, Settings(2), lower_horizon=False))
