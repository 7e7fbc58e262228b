"""The panel beside the board: the players, the shield's work, cards and buttons."""

from __future__ import annotations

import math

import pygame
from pygame import Rect, Surface

from game.rules import APPLES, AVATAR, score
from game.ui.drawing import shapes, wording
from game.ui.drawing.board import draw_apple
from game.ui.drawing.buttons import ROW_HEIGHT, draw_buttons
from game.ui.drawing.fonts import label
from game.ui.drawing.game_scene import Button, Card, Scene
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import ORANGE, QUIET_GREEN, RED, YELLOW, ink_on
from game.ui.drawing.stage_wording import changed_rules
from game.ui.drawing.stages import draw_stages
from game.ui.drawing.theme import ACCENT, ALERT, CARD, CARD_LIT, INK, MUTED, TEXT

WIDTH = 400
_LEGEND = ("0%", QUIET_GREEN), ("to 25%", YELLOW), ("to 50%", ORANGE), ("more", RED)


def draw_panel(pen: Pen, scene: Scene) -> list[tuple[Rect, Button]]:
    """Draw the panel from the top down, and return where its buttons are."""
    _draw_heading(pen, scene)
    rival = max(range(1, len(scene.looks)), key=lambda seat: _standing(scene, seat))
    areas = _draw_player(pen.moved(0, 56), scene, AVATAR)
    areas += _draw_player(pen.moved(0, 134), scene, rival)

    top, bottom = 212, 716 - ROW_HEIGHT * math.ceil(len(scene.buttons) / 2)
    card = scene.shown_card
    if not (card and card.hides_stages):
        height, program_area = draw_stages(pen.moved(0, top), scene, WIDTH)
        top += height + 6
        areas += program_area
    _draw_cards(pen, cards_of(scene), top, bottom)
    return areas + draw_buttons(pen.moved(0, bottom), scene.buttons, WIDTH, 2, scene.lit_button)


def cards_of(scene: Scene) -> list[Card]:
    """Return the panel's cards. The news, and else the changed settings, fill an empty panel."""
    notes = (scene.message, ACCENT), (scene.notice, MUTED)
    cards = [scene.shown_card] if scene.shown_card else []
    cards += [Card("", (words,), colour) for words, colour in notes if words]
    if cards:
        return cards
    if scene.news:
        return [Card("", scene.news, ALERT)]
    rules = changed_rules(scene.controls.settings)
    return [Card("", rules, CARD)] if rules else []


def draw_legend(pen: Pen) -> None:
    """Draw the key to the corridors' colours and crosses."""
    pen.text("Crash risk of each corridor ahead", 0, 10, 17, TEXT, bold=True)
    for index, (words, colour) in enumerate(_LEGEND):
        pen.box(pen.rect(index * 101, 26, 97, 28), colour, TEXT if colour == RED else None)
        pen.text(words, index * 101 + 48, 40, 16, ink_on(colour), "center")
    pen.box(pen.rect(0, 62, 64, 26), RED, TEXT)
    for x in 19, 45:
        shapes.cross(pen.surface, ink_on(RED), pen.point(x, 75), 8 * pen.scale)
    pen.text("The shield blocks this way", 74, 75, 16, MUTED)


def _draw_heading(pen: Pen, scene: Scene) -> None:
    name, status = "Replay" if scene.is_replay else "Shielded Snake", f"round {scene.round}"
    if scene.paused:
        pen.box(pen.rect(0, 8, WIDTH, 40), ACCENT)
        pen.text(f"{name} paused" if scene.is_replay else "Paused", 14, 28, 24, INK, bold=True)
        pen.text(status, WIDTH - 14, 29, 17, INK, "midright")
    else:
        pen.text(name, 0, 28, 24, ALERT if scene.is_replay else TEXT, bold=True)
        pen.text(scene.status or status, WIDTH, 29, 17, ACCENT, "midright")


def _standing(scene: Scene, seat: int) -> tuple[bool, bool, int]:
    """Rank a rival for the card that all rivals share: a person first, then the leader."""
    return seat in scene.people, scene.shown.agents[seat] is not None, scene.shown.eaten(seat)


def _draw_player(pen: Pen, scene: Scene, seat: int) -> list[tuple[Rect, Button]]:
    """Draw a player's card, and return where its switch can be clicked."""
    look, state = scene.looks[seat], scene.shown
    name, player = wording.player(scene, seat)
    pen.box(pen.rect(0, 0, WIDTH, 72), CARD)
    heading = pen.text(name, 14, 20, 20, look.skin, bold=True, width=130)
    end_of_name = (heading.right - pen.origin.x) / max(pen.scale, 1e-9)  # in design units
    left = end_of_name + 10
    pen.text(player, left, 21, 16, MUTED, width=280 - left)
    pen.text(f"score {score(state, seat)}", WIDTH - 14, 21, 18, TEXT, "midright")
    for apple in range(APPLES):
        colour = look.skin if apple < state.eaten(seat) else CARD_LIT
        draw_apple(pen.surface, colour, pen.point(26 + 28 * apple, 51), 26 * pen.scale)
    return _draw_shield_switch(pen, scene, seat)


def _draw_shield_switch(pen: Pen, scene: Scene, seat: int) -> list[tuple[Rect, Button]]:
    """Draw the state of a seat's shield, and its switch if it has one. Return the switch's area."""
    words, is_good_news = wording.shield_state(scene, seat)
    switch = scene.switches.get(seat)
    if switch is None:
        pen.text(words, WIDTH - 14, 52, 16, MUTED, "midright", width=225)
        return []
    area = pen.rect(158, 35, WIDTH - 162, 33)
    pen.box(area, CARD, ACCENT if scene.lit_button == switch else None)
    warning = ALERT if seat in scene.main_seats else MUTED
    pen.text(words, WIDTH - 94, 52, 17, ACCENT if is_good_news else warning, "midright", width=142)
    is_on = seat in scene.controls.shielded
    track = pen.rect(WIDTH - 86, 41, 42, 22)
    pygame.draw.rect(pen.surface, ACCENT if is_on else CARD_LIT, track, border_radius=track.height)
    knob = pen.point(WIDTH - (55 if is_on else 75), 52)
    shapes.disc(pen.surface, INK if is_on else MUTED, knob, 8 * pen.scale)
    pen.cap(switch.key, WIDTH - 38, 52, 28)
    return [(area, switch)]


def _draw_cards(pen: Pen, cards: list[Card], top: float, bottom: float) -> None:
    """Draw the cards one below the other, in the largest type in which they all fit."""
    gap, padding, wrap = 8 * pen.scale, 10 * pen.scale, max(1, round((WIDTH - 32) * pen.scale))
    for size in range(18, 7, -1):
        texts = [_texts_of(card, size * pen.scale, wrap) for card in cards]
        # A card has padding above and below, and one gap fewer than it has texts.
        heights = [2 * padding - gap + sum(t.get_height() + gap for t in each) for each in texts]
        if sum(heights) + gap * len(cards) <= (bottom - top) * pen.scale:
            break
    corner = pen.point(0, top)
    for card, images, height in zip(cards, texts, heights, strict=True):
        pen.box(Rect(corner, (WIDTH * pen.scale, height)), CARD, card.colour)
        y = corner.y + padding
        for image in images:
            pen.surface.blit(image, (corner.x + 16 * pen.scale, y))
            y += image.get_height() + gap
        corner.y += height + gap


def _texts_of(card: Card, pixels: float, wrap: int) -> list[Surface]:
    texts = [label(words, round(pixels), TEXT, wrap) for words in card.paragraphs if words]
    if card.title:
        texts.insert(0, label(card.title, round(1.35 * pixels), card.colour, wrap, "Sans-Bold"))
    return texts
