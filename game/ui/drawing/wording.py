"""What the window says about a game."""

from __future__ import annotations

from collections.abc import Sequence

from game.record import Choice
from game.rules import APPLES, AVATAR, Ending
from game.ui.drawing.game_scene import Card, Scene
from game.ui.drawing.theme import MUTED

NO_STORM = "Storm is not available here, so numpy computes the same risks."
ARROW = {"up": "\u25b2", "right": "\u25b6", "down": "\u25bc", "left": "\u25c0"}


def result(scene: Scene) -> Card:
    """Return the card that says who won and why, and what the shield did in the whole game."""
    ending, names = scene.state.ending, [look.name for look in scene.looks]
    assert ending
    title, cause = outcome(ending, names, scene.state.round)
    colour = MUTED if ending.winner is None else scene.looks[ending.winner].skin
    return Card(title, (cause, shield_summary(scene), tally(scene)), colour)


def outcome(ending: Ending, names: Sequence[str], rounds: int) -> tuple[str, str]:
    """Return a result's title, and the sentence that says how the game ended."""
    if ending.winner is None or ending.culprit is None:
        return "A draw", f"Nobody won in {rounds:,} rounds."
    winner, culprit = names[ending.winner], names[ending.culprit]
    causes = {
        "apples": f"{winner} ate all {APPLES} apples.",
        "head-on": f"The heads met, and that counts against {names[AVATAR]}.",
        "body": f"{culprit} ran into {winner}.",
        "itself": f"{culprit} ran into itself.",
    }
    return f"{winner} wins", causes[ending.cause]


def goal(scene: Scene) -> Card:
    """Return the card for the countdown, which says who the persons are and how to win."""
    looks = [scene.looks[seat] for seat in scene.people]
    guarded = all(seat in scene.controls.shielded for seat in scene.people)
    shield = "Your shield blocks risky ways." if guarded else "Your shield is off."
    if len(looks) > 1:
        title, apples = " against ".join(look.name for look in looks), "own apples"
    else:
        title = f"You are {looks[0].name}"
        remaining = len(scene.state.apples[scene.people[0]])
        apples = counted(remaining, f"{looks[0].name.lower()} apple")
    how_to_win = f"Be the first to eat your {apples}."
    return Card(title, (f"{how_to_win}\n{shield}",), looks[0].skin, hides_stages=False)


def player(scene: Scene, seat: int) -> tuple[str, str]:
    """Return the name on a seat's card, and the words for who plays it."""
    who = "you" if scene.people == (seat,) else scene.record.players[seat][:12]
    if seat in scene.steering_keys:
        who = f"steers with {scene.steering_keys[seat]}"
    rivals = scene.shown.agents[1:]
    if seat == AVATAR or len(rivals) == 1 or seat in scene.people:
        return scene.looks[seat].name, who if scene.shown.agents[seat] else "crashed"
    out = rivals.count(None)
    return f"{len(rivals)} rivals", f"{who}, {out} out" if out else who


def shield_summary(scene: Scene) -> str:
    """Sum up what the shields of the people, or else the avatar's, did in this game."""
    played_rounds = scene.record.rounds[: scene.round]
    choices: dict[int, list[Choice]] = {}
    for played in played_rounds:
        for seat in played.controls.shielded.intersection(scene.reviewed_seats):
            choices.setdefault(seat, []).extend(c for c in played.choices if c.seat == seat)
    times_overruled = {
        scene.looks[seat].name: sum(bool(choice.blocked) for choice in choices[seat])
        for seat in sorted(choices)
    }
    verdicts = [choice.verdict for made in choices.values() for choice in made if choice.verdict]
    crossings_with_a_block = sum(len(each.allowed) < len(each.risk) for each in verdicts)
    crashed, crash = scene.crashed_seat, None
    if crashed is not None:
        controls = scene.record.controls(scene.record.round_of_crash(crashed) or 0)
        crash = scene.looks[crashed].name, crashed in controls.shielded
    return summary(times_overruled, crossings_with_a_block, crash, names=len(scene.people) > 1)


def summary(
    saves: dict[str, int], crossings_with_a_block: int, crash: tuple[str, bool] | None, names: bool
) -> str:
    """Write the sentence for `shield_summary`, from the counts that it has gathered.

    Args:
        saves: By each player's name, how often the shield overruled that player. A player whose
            shield was never on is left out.
        crossings_with_a_block: At how many crossings a way was blocked, wanted or not.
        crash: The name of the player who crashed, and whether its shield was on then.
        names: Whether to say whom the shield stepped in for.
    """
    if not saves:
        return "The shield was off."
    counts = [_times(n) + (f" for {name}" if names else "") for name, n in saves.items() if n]
    stepped_in = f"The shield stepped in {' and '.join(counts)}"
    if crash:
        name, shielded = crash
        if not shielded:
            off = f"{name}'s shield was off at the crash."
            return f"{stepped_in}. {off}" if counts else off
        subject = f"{stepped_in}, but it" if counts else "The shield"
        return f"{subject} did not prevent {name}'s crash."
    if counts:
        return f"{stepped_in}."
    if crossings_with_a_block:
        crossings = counted(crossings_with_a_block, "crossing")
        return f"The shield blocked a way at {crossings}, but never one that was wanted."
    return "The shield never had to step in."


def _times(number: int) -> str:
    return {1: "once", 2: "twice"}.get(number, f"{number:,} times")


def tally(scene: Scene) -> str:
    """Say how many games each side has won so far."""
    if not scene.winners:
        return ""
    won, drawn = scene.winners.count(AVATAR), scene.winners.count(None)
    rival = scene.looks[1].name if len(scene.looks) == 2 else "rivals"
    games = f"Wins: {scene.looks[AVATAR].name} {won}, {rival} {len(scene.winners) - won - drawn}"
    return f"{games}, {counted(drawn, 'draw')}" if drawn else games


def listed(words: Sequence[str]) -> str:
    """Join words as in "up, down and left"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def counted(number: int, thing: str) -> str:
    """Return words such as "1 round" or "1,200 rounds"."""
    plural = "es" if thing.endswith("sh") else "s"
    return f"{number:,} {thing}{plural * (number != 1)}"


def shield_state(scene: Scene, seat: int) -> tuple[str, bool]:
    """Return the words for a seat's shield, and False if they should be shown as a warning."""
    if seat not in scene.controls.shielded:
        if seat in scene.own_shields:
            words = "Has its own shield" if len(scene.looks) == 2 else "Each has a shield"
            return words, True
        return "Shield off", False
    overlay = scene.overlays.get(seat)
    if not (scene.record.forever and overlay and overlay.verdict):
        return "Shield on", True
    if overlay.verdict.guaranteed:  # The allowed ways never lead to a crash.
        return "On, for ever", True
    return "On, no guarantee", False
