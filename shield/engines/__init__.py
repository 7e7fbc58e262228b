"""The one interface of both engines: a situation goes in, a forecast comes out."""

from __future__ import annotations

import subprocess
import sys
from functools import cache
from typing import Literal

from shield.agent import Agent
from shield.arena import Arena
from shield.engines.numpy import product
from shield.errors import EngineFailure
from shield.limits import ENGINE_LIMIT, game_limit
from shield.situation import Situation
from shield.submdp.forecast import Forecast
from shield.submdp.unfolding import SubMdp, unfold

EngineName = Literal["storm", "numpy"]
ENGINES: tuple[EngineName, ...] = ("storm", "numpy")


def model(engine: EngineName, situation: Situation, horizon: int, lower: bool) -> SubMdp:
    limit = game_limit(engine, horizon) if lower else ENGINE_LIMIT[engine]
    return unfold(situation, horizon, limit, lower=lower)


def solve(engine: EngineName, situation: Situation, horizon: int, lower: bool) -> Forecast:
    try:
        mdp = model(engine, situation, horizon, lower)
        if engine == "numpy":
            return product.solve(mdp)
        # Only the worker may load Storm, which logs to standard output.
        from shield.engines.storm import solver

        return solver.solve(mdp)
    except MemoryError:
        raise EngineFailure("the shield ran out of memory; take a shorter horizon") from None


def warm_up(engine: EngineName) -> None:
    """Pay for imports and templates before the first real question."""
    arena = Arena(["...", "..."], robots=True)
    solve(engine, Situation(arena, Agent(((0, 0),)), (Agent(((2, 1),)),)), 2, lower=False)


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
        "stormpy cannot be imported: run `pip install 'stormpy>=2'` "
        "(Linux and macOS on ARM; elsewhere use the Docker image)"
    )
