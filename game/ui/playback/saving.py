"""Saving the moment on the screen, without holding up a frame."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from game.formats.output import unused_paths, write_file
from game.formats.scenarios import save_scenario
from game.rules import State, situation_of
from shield import ModelTooLarge, ShieldError
from shield.settings import Settings
from shield.toolkit import WaitingShield, Worker, lower_priority

SAVED = Path("saved")
"""The folder for everything that the user saves from the window."""


class Saver:
    """Saves moments as a scenario and a PRISM program, in the order in which they were asked for.

    A worker process writes the program's text, and a thread writes the files.
    """

    def __init__(self, forever: bool) -> None:
        self._shield = WaitingShield("storm", forever=forever, runner=Worker(lower_priority))
        self._thread = ThreadPoolExecutor(1)
        self._pending: list[Future[str]] = []

    def save(self, state: State, settings: Settings) -> None:
        """Start saving this moment, and return at once."""
        self._pending.append(self._thread.submit(self._write, state, settings))

    def reports(self) -> list[str]:
        """Return a message for each save that has finished or failed since the last call."""
        done = [each for each in self._pending if each.done()]
        self._pending = [each for each in self._pending if each not in done]
        return [each.result() for each in done]

    def close(self) -> None:
        """Wait until every moment is saved, and then stop the worker."""
        self._thread.shutdown()
        self._shield.close()

    def _write(self, state: State, settings: Settings) -> str:
        if state.ending:
            return "The game is over. Step back to a moment to save it."
        path = next(unused_paths(SAVED, "moment"))
        try:
            try:
                program = self._shield.program(situation_of(state), settings)
            except ModelTooLarge:
                save_scenario(path, state, settings)
                return f"Saved {path}. Its PRISM program would be too large."
            save_scenario(path, state, settings._replace(horizon=program.horizon))
            write_file(path.with_suffix(".prism"), program.text)
        except ShieldError as error:
            return str(error)
        return f"Saved {path} and {path.with_suffix('.prism')}."
