"""What the window says about a game."""

from __future__ import annotations

from game.rules import APPLES, AVATAR
from game.ui.drawing.game_scene import Explanation, Scene
from game.ui.drawing.risk_colours import percent

NO_STORM = "Storm is not available here, so numpy computes the same risks."

_ROUNDS_TO_SHOW_A_BLOCK = 6


def result(scene: Scene) -> tuple[str, str]:
    """Who won, and why."""
    ending, names = scene.state.ending, [look.name for look in scene.looks]
    assert ending
    if ending.winner is None or ending.culprit is None:
        return "A draw", f"Nobody won in {scene.state.round:,} rounds."
    winner, culprit = names[ending.winner], names[ending.culprit]
    why = {
        "apples": f"{winner} ate all {APPLES} apples.",
        "head-on": f"The heads met, and that counts against {names[AVATAR]}.",
        "body": f"{culprit} ran into {winner}.",
        "itself": f"{culprit} ran into itself.",
    }
    return f"{winner} wins", why[ending.cause]


def recent_block(scene: Scene) -> str:
    for played in reversed(
        scene.record.rounds[max(0, scene.round - _ROUNDS_TO_SHOW_A_BLOCK) : scene.round]
    ):
        for seat, taken, blocked, _ in played.choices:
            if blocked:
                return (
                    f"The shield stepped in: {scene.looks[seat].name} went {taken}, not {blocked}."
                )
    return ""


def crash_path(explanation: Explanation) -> str:
    rounds = len(explanation.rounds)
    chance = explanation.probability
    shown = percent(chance) if chance >= 0.01 else f"1 in {1 / chance:,.0f}"[:24]
    return (
        f"The likeliest way to a crash, with the best play: {rounds} round{'s' * (rounds > 1)}, "
        f"probability {shown}."
    )


def shield_state(scene: Scene, seat: int) -> tuple[str, bool]:
    """The words, and whether all is as the player would hope."""
    if seat not in scene.controls.shielded:
        return "Shield off", False
    overlay = scene.overlays.get(seat)
    if not (scene.record.forever and overlay and overlay.verdict):
        return "Shield on", True
    if overlay.verdict.guaranteed:
        return "Shield on, for ever", True
    return "On, no guarantee now", False
