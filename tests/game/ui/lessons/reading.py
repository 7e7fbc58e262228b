"""Reading a lesson's screen as a student would."""

from fractions import Fraction

import pygame
from pygame.event import Event


def has_arrived(scene):
    """All the step's numbers are there."""
    if not (board := getattr(scene, "board", None)):
        return True
    if hasattr(scene.figure, "crashed"):
        return True
    if getattr(scene.figure, "states", 0) is None:
        return False
    verdict = board.verdict if "risks" in scene.shown else scene.last_verdict
    answered = verdict or board.state.ending or board.unknown_risk == "?"
    return board.round == len(board.record.rounds) and answered and "\u2026" not in scene.caption


def offers(scene):
    return [button.does for button in scene.buttons]


def drawn_buttons(reader):
    reader.screen.draw(reader.surface)
    return [button.does for _, button in reader.screen.button_areas]


def click(reader, does):
    if reader.screen.scene:
        reader.until(lambda _: does in drawn_buttons(reader))
    reader.screen.draw(reader.surface)
    (area,) = (area for area, button in reader.screen.button_areas if button.does == does)
    reader.screen.handle(Event(pygame.MOUSEBUTTONDOWN, pos=area.center, button=1))


def paths_of(tree, moves="", chance=1):
    """Each leaf's chance and risk, by the moves that lead to it."""
    if not tree.branches:
        return {moves.strip(): (Fraction(chance).limit_denominator(1000), tree.risk)}
    below = (paths_of(b.rest, f"{moves} {b.moves}", chance * b.chance) for b in tree.branches)
    return {path: leaf for paths in below for path, leaf in paths.items()}
