"""Which model answers a question. Both engines follow one plan, so they play the same games.

The paper's whole product answers if it fits. Otherwise, with `lower_horizon`, it is bounds at the
longest horizon that they settle, or the whole product at a shorter one, or at last horizon 1.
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
    situation: Situation
    settings: Settings
    lower_horizon: bool
    candidates: tuple[Direction, ...] | None = None
    """The tasks that the delta rule chooses among, if not all."""


class ConclusiveModel(NamedTuple):
    """A bounded model whose bounds leave no doubt about the allowed tasks."""

    mdp: BoundedMdp
    bounds: Bounds


class ProgramText(NamedTuple):
    """A moment's model in the PRISM language."""

    text: str
    horizon: int


ModelListener = Callable[[str | None], None]
"""Is called just before a model is solved: with the PRISM text for Storm, with None for numpy."""


def solve_with(
    engine: EngineName, question: Question, on_model: ModelListener | None = None
) -> Forecast:
    # Storm is there to be watched, so it gets a model even where no model is needed.
    if (
        engine == "numpy"
        and question.lower_horizon
        and (safe := _forecast_from_escape_routes(question))
    ):
        return safe
    try:
        return _solve(engine, plan(engine, question), on_model)
    except MemoryError:
        raise EngineFailure("the shield ran out of memory; take a shorter horizon") from None
    except ModelTooLarge:
        if not question.lower_horizon:
            raise
        return _solve_horizon_one(engine, question.situation, on_model)


def plan(engine: EngineName, question: Question) -> SubMdp | ConclusiveModel:
    """Raises ModelTooLarge if there is no model for the horizon, or none even for horizon 1."""
    situation, horizon = question.situation, question.settings.horizon
    if not question.lower_horizon:
        return unfold(situation, horizon, ENGINE_LIMIT[engine])
    try:
        whole = unfold(situation, horizon, game_limit(engine, horizon), lower_horizon=True)
    except ModelTooLarge:
        whole = None
    if whole and whole.horizon == horizon:
        return whole
    if model := _longest_conclusive_model(question, whole.horizon if whole else 0) or whole:
        return model
    raise ModelTooLarge("too many adversaries are near for one model, even at horizon 1")


def _longest_conclusive_model(question: Question, longer_than: int) -> ConclusiveModel | None:
    """The horizon that was asked for, or else a bisection of those below it."""
    situation, settings = question.situation, question.settings
    decision = next_decision(situation.arena, situation.avatar)
    refinement = Refinement(situation, settings.horizon, bounds_limit(decision.rounds))

    def conclusive_at(horizon: int) -> ConclusiveModel | None:
        for mdp in refinement.models(horizon):
            bounds = induction.solve_bounded(mdp)
            if settings.allowed_by_bounds(*bounds, question.candidates or decision.tasks):
                return ConclusiveModel(mdp, bounds)
        return None

    if best := conclusive_at(settings.horizon):
        return best
    good, bad = longer_than, settings.horizon
    while bad - good > 1:
        horizon = bad - max(1, (bad - good) // 3)
        if found := conclusive_at(horizon):
            best, good = found, horizon
        else:
            bad = horizon
    return best


def _solve(
    engine: EngineName, model: SubMdp | ConclusiveModel, on_model: ModelListener | None
) -> Forecast:
    mdp = model if isinstance(model, SubMdp) else model.mdp
    text = prism_program.render(mdp) if engine == "storm" else None
    if on_model:
        on_model(text)
    if text is not None:
        # Only the worker may load Storm, which logs to standard output.
        from shield.engines.storm import solver

        if isinstance(mdp, SubMdp):
            return solver.solve(mdp, text)
        return solver.solve_bounded(mdp, text)
    if isinstance(model, SubMdp):
        return induction.solve(model)
    return Forecast(model.mdp.situation, model.mdp.horizon, model.bounds, model.mdp.states)


def _forecast_from_escape_routes(question: Question) -> Forecast | None:
    """Nine decisions in ten have an escape route from every task."""
    situation, horizon = question.situation, question.settings.horizon
    decision = next_decision(situation.arena, situation.avatar)
    if not Escapes(situation, decision, horizon).from_every_task():
        return None
    risk = dict.fromkeys(decision.tasks, 0.0)
    return Forecast(situation, horizon, Bounds(risk, risk), len(risk) * (decision.rounds + horizon))


def _solve_horizon_one(
    engine: EngineName, situation: Situation, on_model: ModelListener | None = None
) -> Forecast:
    """Horizon 1, in any crowd. The avatar's way is fixed, so the adversaries are independent."""
    risk, states = dict.fromkeys(next_decision(situation.arena, situation.avatar).tasks, 0.0), 0
    pairs = [situation.among([i]) for i, agent in enumerate(situation.adversaries) if agent]
    for moment, copies in Counter(pairs or [situation]).items():
        forecast = _solve(engine, unfold(moment, 1, game_limit(engine, 1)), on_model)
        single = forecast.bounds.at_most
        for _ in range(copies):
            risk = {task: risk[task] + (1 - risk[task]) * single[task] for task in risk}
        states += forecast.states
    return Forecast(situation, 1, Bounds(risk, risk), states)


def program_of(engine: EngineName, question: Question) -> ProgramText:
    model = plan(engine, question)
    mdp = model if isinstance(model, SubMdp) else model.mdp
    return ProgramText(prism_program.render(mdp), mdp.horizon)


def least_risk(situation: Situation, horizon: int, limit: SizeLimit) -> float:
    """The safest task's, at the largest horizon up to this one that fits the limit."""
    decision = next_decision(situation.arena, situation.avatar)
    unfold(situation, 1, limit)  # the same refusal, with or without an escape route
    if Escapes(situation, decision, horizon).from_any_task():
        return 0.0
    forecast = induction.solve(unfold(situation, horizon, limit, lower_horizon=True))
    return min(forecast.bounds.at_most.values())


def warm_engine_up(engine: EngineName) -> None:
    """Pay for imports and templates before the first real question."""
    arena = Arena(["...", "..."], robots=True)
    situation = Situation(arena, Agent(((0, 0),)), (Agent(((2, 1),)),))
    solve_with(engine, Question(situation, Settings(2), lower_horizon=False))
