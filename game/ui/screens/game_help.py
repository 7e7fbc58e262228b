"""What help and the panel's buttons say about playing, with the user's own keys."""

from __future__ import annotations

from game.ui.drawing.corridors import corridors_of
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.risk_colours import RED
from game.ui.input.keys import cap, steering_caps

_ABOUT = (
    "You win if you eat your five apples first, or if your rival crashes. In each round, every "
    "snake moves one tile. Before each crossing, your shield does three things."
    "\n\n1. It writes a model of the next rounds, as a program in the PRISM language. In the "
    "model, your rival turns at random."
    "\n\n2. Storm, a model checker, goes through every state of the model (every position of the "
    "snakes) and computes exact probabilities."
    "\n\n3. Each way gets the colour of its risk: the chance of a crash, even if you play your "
    "best. The shield blocks all but the safest ways."
    "\n\nWhen your rival picks a way, your risks can change. The shield looks them up in Storm's "
    "result."
)


HELP, BACK = Button("F1", "help", "help"), Button("Esc", "back", "back")


def add_buttons(scene: Scene, reviewing: bool) -> None:
    """Add the buttons at the panel's foot, the shields' switches, and the program's button."""
    scene.buttons = _rows_of_buttons(scene, reviewing)
    scene.program_button = Button(cap("program"), "read it", "program")
    switches = (
        Button(cap("first shield"), "first shield", "first shield"),
        Button(cap("second shield"), "second shield", "second shield"),
    )
    scene.switches = {seat: each for seat, each in enumerate(switches) if _has_switch(scene, seat)}


def _has_switch(scene: Scene, seat: int) -> bool:
    """Tell whether the panel shows a switch for this seat's shield.

    The avatar and each person have a switch. A computer rival has one only if it is the only
    rival, and does not rely on a shield of its own.
    """
    if seat in scene.main_seats:
        return True
    shields_itself = seat in scene.own_shields and seat not in scene.controls.shielded
    is_the_only_rival = len(scene.looks) == 2
    return is_the_only_rival and not shields_itself


def _rows_of_buttons(scene: Scene, reviewing: bool) -> tuple[Button, ...]:
    again = Button("Enter", "show again" if scene.is_replay else "play again", "confirm")
    if scene.state.ending:
        why = "closest call" if scene.crashed_seat is None else "why crash?"
        return again, Button("Tab", why, "why"), HELP, BACK
    if reviewing:
        return again, Button("Space", "go on", "pause"), HELP, BACK
    # Two people find their keys on their cards.
    steering = [Button("Arrows", "steer")] if len(scene.people) == 1 else []
    shows_red = any(corridor.colour == RED for corridor in corridors_of(scene))
    return (
        *steering,
        Button("Tab", "why red?" if shows_red else "explain", "why"),
        Button("Space", "go on" if scene.paused else "pause", "pause"),
        Button(cap("restart"), "from the start" if scene.is_replay else "new game", "restart"),
        HELP,
        BACK,
    )


def game_help() -> Help:
    """Return the page that F1 opens in a game and on the start screen."""
    keys = (
        ("Arrows", "steer before the crossing; two quick taps make two turns"),
        (steering_caps(), "steer too; with two players, they steer the first snake"),
        ("Backsp.", "forget the turns that you asked for"),
        (
            cap("first shield", "second shield"),
            "turn the first or the second snake's shield on or off",
        ),
        (cap("colours"), "hide or show the risks"),
        ("Space", "pause"),
        (cap("step back", "step forward"), "step a round back or forwards"),
        (cap("program"), "read the PRISM program behind the colours"),
        ("Tab", "explain a risk; after a game, show its key moment"),
        (cap("whereabouts"), "shade where the rivals may get to"),
        (cap("less", "more"), "horizon: how many rounds the shield looks ahead"),
        (cap("lower delta", "higher delta"), "delta: 1 allows only the safest ways, 0 allows all"),
        (cap("threshold"), "threshold: a risk up to this value is always allowed"),
        (cap("zoom"), "zoom (or use the mouse wheel)"),
        (cap("save"), "save this moment and its PRISM program"),
        (cap("restart"), "start a new game"),
        ("F11", "full screen"),
        ("Esc", "close what is open; then leave the game"),
    )
    return Help(_ABOUT, keys)
