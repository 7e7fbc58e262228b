"""The two engines that compute risks, and a check of whether they can run on this machine.

The numpy engine (`induction`) solves a model by backward induction on arrays. The Storm engine
(`storm`) writes the model as a PRISM program and has the model checker Storm solve it. Both give
the same risks. `planning` decides which model they solve.
"""

from __future__ import annotations

import subprocess
import sys
from functools import cache
from typing import Literal

from shield.errors import EngineFailure
from shield.values import one_of

EngineName = Literal["storm", "numpy"]
ENGINES: tuple[EngineName, ...] = ("storm", "numpy")


def usable_engine(name: object) -> EngineName:
    """Return `name` if it names an engine that can run here, and otherwise raise a ShieldError."""
    engine = one_of("engine", name, ENGINES)
    problem = storm_problem() if engine == "storm" else None
    if problem:
        raise EngineFailure(f"{problem}, or take the numpy engine")
    return engine


@cache
def storm_problem() -> str | None:
    """Return a message on why Storm cannot run here and what to do, or None if it can run.

    The import is tried in a second process, because only a worker process may load Storm.
    """
    command = [sys.executable, "-P", "-c", "import stormpy.developer"]
    try:
        probe = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        return (
            f"Storm runs in a second process, and {sys.executable} cannot be started "
            f"({error.strerror}): let this user run it"
        )
    if probe.returncode == 0:
        return None
    if "libatomic" in probe.stderr:
        return "stormpy needs a system library: run `apt install libatomic1`"
    return (
        "stormpy cannot be imported: run `pip install 'stormpy~=2.0.0'` "
        "(it runs on Linux, and on Macs with ARM; elsewhere use the Docker image)"
    )
