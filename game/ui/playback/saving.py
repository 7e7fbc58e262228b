"""Saving the moment on the screen."""

from __future__ import annotations

from pathlib import Path

from game.formats.output import unused_paths, write_file
from game.formats.scenarios import save_scenario
from game.record import Controls
from game.rules import State, situation_of
from shield import ModelTooLarge
from shield.toolkit import InProcess, WaitingShield

SAVED_MOMENTS = Path("saved")


def save_moment(state: State, controls: Controls) -> str:
    """Write a scenario and its PRISM program, and say where."""
    if state.ending:
        return "The game is over. Step back to a moment to save it."
    path = next(unused_paths(SAVED_MOMENTS, "moment"))
    try:
        program = WaitingShield("storm", computer=InProcess()).program(
            situation_of(state), controls.settings
        )
    except ModelTooLarge:
        save_scenario(path, state, controls.settings)
        return f"Saved {path}. Its PRISM program would be too large."
    save_scenario(path, state, controls.settings._replace(horizon=program.horizon))
    write_file(path.with_suffix(".prism"), program.text)
    return f"Saved {path} and {path.with_suffix('.prism')}."
