"""From the colours on the board to the viewer of the program behind them."""

from __future__ import annotations

from functools import partial

from game.ui.drawing.game_scene import Scene
from game.ui.drawing.stage_wording import origin_of_program
from game.ui.screens.dialog_screens import LoadingScreen, Opener
from game.ui.screens.program_screen import ProgramScreen
from game.ui.screens.screen import Screen
from shield.toolkit import EngineName, InProcess, WaitingShield


def viewer_for(scene: Scene, seat: int, engine: EngineName) -> Screen:
    """Return the screen that shows the program behind one seat's colours.

    If Storm gave the colours, this is the text that Storm parsed. Otherwise a program is written
    now for the same question, and the viewer says so.
    """
    overlay = scene.overlays[seat]
    origin = origin_of_program(overlay, scene.looks[seat].name)
    work = overlay.computation
    # There is no program if no model was needed, and it is None if numpy solved the model.
    if work and work.programs and work.programs[0]:
        return ProgramScreen(work.programs[0], origin)
    situation = work.situation if work else overlay.situation
    settings = work.settings if work else scene.controls.settings

    def write() -> Opener:
        shield = WaitingShield(engine, forever=scene.record.forever, runner=InProcess())
        return partial(ProgramScreen, shield.program(situation, settings).text, origin)

    return LoadingScreen(write)
