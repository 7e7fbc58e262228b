"""A user's PRISM file, read and checked once. storm_source.py explores it for a shield."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial

from shield.errors import InvalidInput
from shield.models.prism.dialect import model_type
from shield.models.prism.storm_source import StormSource
from shield.models.prism.user_input import PrismInput, constants_of, read_program
from shield.models.prism.worker_calls import call_that_parses, errors_about, read_variables
from shield.models.source import StateSource
from shield.values import shown
from shield.warning import warn_user
from shield.worker.supervisor import Worker


class PrismModel:
    """A Markov decision process in the PRISM language, for a ModelShield or a ShieldWrapper.

    The file is read and checked at once, so changing it later has no effect. Several shields may
    use one model.

    Args:
        path: The PRISM file.
        constants: A value for each constant that the file leaves open, such as `{"SIZE": 8}`.

    Raises:
        InvalidInput: The file cannot be read, has a syntax error or describes no MDP, or a
            constant is missing or unknown.
        EngineFailure: Storm is missing or has failed.
    """

    def __init__(
        self, path: str | os.PathLike[str], constants: Mapping[str, float] | None = None
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InvalidInput(f"a PRISM model needs the path of a file, not {shown(path)}")
        self._path, worker = os.fsdecode(path), Worker()
        with errors_about(self._path):
            self._prism_input = PrismInput(read_program(self._path), constants_of(constants))
            self._variables = call_that_parses(worker, partial(read_variables, self._prism_input))
        if model_type(self._prism_input.text) == "pomdp":
            notice = "this POMDP is read as an MDP, as the shield is given the whole state"
            warn_user(f"{self._path}: {notice}")
        # This list holds one worker or none. `pop` lets only one of several threads take it.
        # A worker's process stops when the object is no longer used.
        self._idle_workers = [worker]

    def new_source(self, unsafe: str) -> StateSource:
        """Return a source of states for one shield. This is not part of the public interface.

        Args:
            unsafe: The name of a label, or an expression.

        Returns:
            The source. The first one takes over the worker that has already parsed the program.
        """
        try:
            worker = self._idle_workers.pop()
        except IndexError:
            worker = Worker()
        return StormSource(self._path, self._prism_input, self._variables, unsafe, worker)
