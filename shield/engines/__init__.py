"""The one interface of both engines: a situation goes in, a forecast comes out."""

from __future__ import annotations

import subprocess
import sys
from functools import cache
from typing import Literal, NamedTuple

from shield.agent import Agent
from shield.arena import Arena
from shield.engines.numpy import product
from shield.engines.storm import prism_program
from shield.errors import EngineFailure
from shield.limits import ENGINE_LIMIT, SizeLimit, game_limit
from shield.situation import Situation
from shield.submdp.forecast import Forecast
from shield.submdp.unfolding import SubMdp, unfold
from shield.values import one_of

EngineName = Literal["storm", "numpy"]
ENGINES: tuple[EngineName, ...] = ("storm", "numpy")


class Program(NamedTuple):
    """A moment's model in the PRISM language."""

    text: str
    horizon: int


def model(engine: EngineName, situation: Situation, horizon: int, lower: bool) -> SubMdp:
    limit = game_limit(engine, horizon) if lower else ENGINE_LIMIT[engine]
    return unfold(situation, horizon, limit, lower=lower)


def solve_with(engine: EngineName, situation: Situation, horizon: int, lower: bool) -> Forecast:
    try:
        mdp = model(engine, situation, horizon, lower)
        if engine == "numpy":
            return product.solve(mdp)
        # Only the worker may load Storm, which logs to standard output.
        from shield.engines.storm import solver

        return solver.solve(mdp)
    except MemoryError:
        raise EngineFailure("the shield ran out of memory; take a shorter horizon") from None


def program_of(engine: EngineName, situation: Situation, horizon: int, lower: bool) -> Program:
    mdp = model(engine, situation, horizon, lower)
    return Program(prism_program.render(mdp), mdp.horizon)


def least_risk(situation: Situation, horizon: int, limit: SizeLimit) -> float:
    """The safest task's, at the largest horizon up to this one that fits the limit."""
    risk = product.solve(unfold(situation, horizon, limit, lower=True)).lookup(situation)
    return min(risk.values()) if risk else 1.0


def warm_engine_up(engine: EngineName) -> None:
    """Pay for imports and templates before the first real question."""
    arena = Arena(["...", "..."], robots=True)
    solve_with(engine, Situation(arena, Agent(((0, 0),)), (Agent(((2, 1),)),)), 2, lower=False)


def usable_engine(name: object) -> EngineName:
    engine = one_of("engine", name, ENGINES)
    if engine == "storm" and (problem := storm_problem()):
        raise EngineFailure(f"{problem}, or take the numpy engine")
    return engine


@cache
def storm_problem() -> str | None:
    """Why Storm cannot run here, and the remedy; None if it can."""
    command = [sys.executable, "-P", "-c", "import stormpy.developer"]
    probe = subprocess.run(command, capture_output=True, text=True, check=False)
    if probe.returncode == 0:
        return None
    if "libatomic" in probe.stderr:
        return "stormpy needs a system library: run `apt install libatomic1`"
    return (
        "stormpy cannot be imported: run `pip install 'stormpy~=2.0.0'` "
        "(Linux and macOS on ARM; elsewhere use the Docker image)"
    )
