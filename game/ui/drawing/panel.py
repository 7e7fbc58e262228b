"""The panel beside the board."""

from __future__ import annotations

from game.rules import APPLES, score
from game.ui.drawing import wording
from game.ui.drawing.board import draw_apple
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN, ORANGE, RED, YELLOW
from game.ui.drawing.theme import ACCENT, ALERT, CARD, CARD_LIT, INK, MUTED, TEXT

WIDTH = 400
_LEGEND = ("0%", GREEN), ("to 25%", YELLOW), ("to 50%", ORANGE), ("more", RED)


def draw_panel(pen: Pen, scene: Scene) -> None:
    pen.text("Shielded Snake", 0, 30, 26, TEXT)
    pen.text(scene.status or f"round {scene.round}", WIDTH, 32, 18, ACCENT, "midright")
    _draw_player(pen, scene, 0, 56)
    _draw_player(pen, scene, 1, 144)
    _draw_other_players(pen, scene, 244)
    top = 262 if len(scene.looks) > 2 else 236
    _draw_facts(pen, scene, top)
    for index, (words, colour) in enumerate(_LEGEND):
        pen.box(pen.rect(index * 101, top + 116, 97, 28), colour)
        pen.text(words, index * 101 + 48, top + 131, 17, TEXT if colour == RED else INK, "center")
    if message := scene.message or wording.recent_block(scene):
        area = pen.rect(0, top + 154, WIDTH, 508 - top - 154)
        pen.box(area, CARD, ACCENT)
        pen.paragraph(message, area.inflate(-26 * pen.scale, -10 * pen.scale), 20, TEXT)
    _draw_keys(pen, scene, 530)


def _draw_player(pen: Pen, scene: Scene, seat: int, top: int) -> None:
    look, state = scene.looks[seat], scene.shown
    pen.box(pen.rect(0, top, WIDTH, 80), CARD)
    pen.text(look.name, 14, top + 23, 24, look.skin)
    player = scene.record.players[seat][:12] if state.agents[seat] else "crashed"
    pen.text(player, 108, top + 25, 18, MUTED)
    pen.text(f"score {score(state, seat)}", WIDTH - 14, top + 23, 22, TEXT, "midright")
    for apple in range(APPLES):
        colour = look.skin if apple < state.eaten(seat) else CARD_LIT
        draw_apple(pen.surface, colour, pen.point(27 + 30 * apple, top + 57), 28 * pen.scale)
    words, good = wording.shield_state(scene, seat)
    pen.text(words, WIDTH - 14, top + 58, 20, GREEN if good else ALERT, "midright")


def _draw_other_players(pen: Pen, scene: Scene, y: int) -> None:
    for column, seat in enumerate(range(2, len(scene.looks))):
        draw_apple(
            pen.surface, scene.looks[seat].skin, pen.point(12 + 57 * column, y), 22 * pen.scale
        )
        words = f"{scene.shown.eaten(seat)}/{APPLES}" if scene.shown.agents[seat] else "out"
        pen.text(words, 25 + 57 * column, y + 2, 17, TEXT)


def _draw_facts(pen: Pen, scene: Scene, top: int) -> None:
    horizon, verdict = scene.controls.settings.horizon, scene.last_verdict
    used = [each.verdict.horizon for each in scene.overlays.values() if each.verdict]
    lowered = min(used, default=horizon) < horizon
    facts = (
        ("Horizon", f"{min(used)}, lowered from {horizon}" if lowered else str(horizon)),
        ("Delta", f"{scene.controls.settings.delta:g}"),
        ("Last model", f"{verdict.states:,} states" if verdict else "none yet"),
        (scene.engine.capitalize(), f"{verdict.seconds * 1000:,.1f} ms" if verdict else ""),
    )
    for row, (name, value) in enumerate(facts):
        y = top + 14 + 27 * row
        pen.text(name, 14, y, 20, MUTED)
        pen.text(value, WIDTH - 14, y, 20, ALERT if lowered and not row else TEXT, "midright")


def _draw_keys(pen: Pen, scene: Scene, top: int) -> None:
    for index, (key, does) in enumerate(scene.keys):
        x, y = 206 * (index % 2), top + 28 * (index // 2)
        pen.box(pen.rect(x, y - 12, 78, 24), CARD_LIT)
        pen.text(key, x + 39, y + 1, 16, TEXT, "center")
        pen.text(does, x + 85, y + 1, 17, MUTED)
