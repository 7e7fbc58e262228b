"""What the window says about a game."""

from __future__ import annotations

from game.record import Choice
from game.rules import APPLES, AVATAR
from game.ui.drawing.game_scene import Card, Explanation, Scene
from game.ui.drawing.risk_colours import fraction, percent
from game.ui.drawing.theme import MUTED

NO_STORM = "Storm is not available here, so numpy computes the same risks."
ARROW = {"up": "\u25b2", "right": "\u25b6", "down": "\u25bc", "left": "\u25c0"}


def result(scene: Scene) -> Card:
    """Who won and why, and the shield's part in it. It reads the whole game."""
    ending, names = scene.state.ending, [look.name for look in scene.looks]
    assert ending
    rest = shield_summary(scene), tally(scene)
    if ending.winner is None or ending.culprit is None:
        return Card("A draw", (f"Nobody won in {scene.state.round:,} rounds.", *rest), MUTED)
    winner, culprit = names[ending.winner], names[ending.culprit]
    why = {
        "apples": f"{winner} ate all {APPLES} apples.",
        "head-on": f"The heads met, and that counts against {names[AVATAR]}.",
        "body": f"{culprit} ran into {winner}.",
        "itself": f"{culprit} ran into itself.",
    }
    return Card(f"{winner} wins", (why[ending.cause], *rest), scene.looks[ending.winner].skin)


def goal(scene: Scene) -> Card:
    """Who the people are, and how to win."""
    looks = [scene.looks[seat] for seat in scene.people]
    guarded = all(seat in scene.controls.shielded for seat in scene.people)
    shield = "Your shield blocks risky ways." if guarded else "Your shield is off."
    if len(looks) > 1:
        title, apples = " against ".join(look.name for look in looks), "own apples"
    else:
        title, left = f"You are {looks[0].name}", len(scene.state.apples[scene.people[0]])
        apples = counted(left, f"{looks[0].name.lower()} apple")
    return Card(title, (f"Eat your {apples} first.\n{shield}",), looks[0].skin, hides_stages=False)


def player(scene: Scene, seat: int) -> tuple[str, str]:
    """The name on a seat's card, and who plays it."""
    who = "you" if scene.people == (seat,) else scene.record.players[seat][:12]
    if seat in scene.steering_keys:
        who = f"steers with {scene.steering_keys[seat]}"
    rivals = scene.shown.agents[1:]
    if seat == AVATAR or len(rivals) == 1 or seat in scene.people:
        return scene.looks[seat].name, who if scene.shown.agents[seat] else "crashed"
    out = rivals.count(None)
    return f"{len(rivals)} rivals", f"{who}, {out} out" if out else who


def shield_summary(scene: Scene) -> str:
    """How often the shields of the people, or else the avatar's, stepped in."""
    choices: dict[int, list[Choice]] = {}
    for played in scene.record.rounds[: scene.round]:
        for seat in played.controls.shielded.intersection(scene.people or (AVATAR,)):
            choices.setdefault(seat, []).extend(c for c in played.choices if c.seat == seat)
    if not choices:
        return "The shield was off."
    counts = {seat: sum(bool(c.blocked) for c in choices[seat]) for seat in sorted(choices)}
    if any(counts.values()):
        named = len(scene.people) > 1
        each = (
            _times(n) + f" for {scene.looks[seat].name}" * named for seat, n in counts.items() if n
        )
        return f"The shield stepped in {' and '.join(each)}."
    verdicts = [c.verdict for made in choices.values() for c in made if c.verdict]
    if closed := sum(len(verdict.allowed) < len(verdict.risk) for verdict in verdicts):
        return f"The shield blocked a risky way {_times(closed)}."
    return "The shield never had to step in."


def _times(number: int) -> str:
    return {1: "once", 2: "twice"}.get(number, f"{number:,} times")


def tally(scene: Scene) -> str:
    if not scene.winners:
        return ""
    won, drawn = scene.winners.count(AVATAR), scene.winners.count(None)
    rival = scene.looks[1].name if len(scene.looks) == 2 else "rivals"
    games = f"Games: {scene.looks[AVATAR].name} {won}, {rival} {len(scene.winners) - won - drawn}"
    return f"{games}, {counted(drawn, 'draw')}" if drawn else games


def counted(number: int, thing: str) -> str:
    plural = "es" if thing.endswith("sh") else "s"
    return f"{number:,} {thing}{plural * (number != 1)}"


def crash_path(explanation: Explanation, fractions: bool = False) -> str:
    rounds = len(explanation.rounds)
    chance = explanation.probability
    shown = (
        (fraction if fractions else percent)(chance)
        if chance >= 0.01
        else f"1 in {1 / chance:,.0f}"[:24]
    )
    return (
        f"The likeliest way to a crash, with the best play: {counted(rounds, 'round')}, "
        f"probability {shown}."
    )


def shield_state(scene: Scene, seat: int) -> tuple[str, bool]:
    """The words, and whether all is as the player would hope."""
    if seat not in scene.controls.shielded:
        if seat in scene.own_shields:
            return "Has its own shield", True
        return "Shield off", False
    overlay = scene.overlays.get(seat)
    if not (scene.record.forever and overlay and overlay.verdict):
        return "Shield on", True
    if overlay.verdict.guaranteed:
        return "On, for ever", True
    return "On, no guarantee", False
