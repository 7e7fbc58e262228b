"""What must be plain to see."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import pygame
import pytest

from game.record import Record
from game.rules import situation_of
from game.setup import Options, set_up
from game.ui.drawing import risk_colours, theme
from game.ui.drawing.board_view import grid_of
from game.ui.drawing.corridors import corridors_of, corridors_with_badges
from game.ui.drawing.explanations import paths_to_crash
from game.ui.drawing.game_scene import Explanation, Overlay, Scene
from game.ui.drawing.game_view import board_and_panel, draw_game
from game.ui.spectator import scene_of
from shield import Verdict
from shield.arena import OFFSET
from shield.toolkit import likeliest_crash


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080), (800, 900)])
def test_badges_hide_no_corridor_and_no_badge_when_the_snakes_are_close(size):
    setup, surface, crowded = set_up(Options(adversary="trained")), pygame.Surface(size), 0
    with setup.shields() as shields:
        for game in (setup.match(number, shields).play_to_end() for number in range(20)):
            for round_ in range(len(game.rounds)):
                if math.dist(*(agent.head for agent in game.state(round_).agents)) < 7:
                    scene = scene_of(game, round_, setup.controls, shields, "numpy")
                    areas = [area for area, _ in draw_game(surface, scene).corridors]
                    badges = [area for area in areas if area.width > area.height]
                    tiles = [area.inflate(-6, -6) for area in areas if area not in badges]
                    assert all(badge.collidelist(tiles) < 0 for badge in badges)
                    assert all(surface.get_rect().contains(badge) for badge in badges)
                    assert not any(one.colliderect(other) for one, other in combinations(badges, 2))
                    crowded += bool(badges)
    assert crowded > 30


def gridworld(**risk):
    """The paper's Figure 1 without apples. The avatar's ways are left and down."""
    setup = set_up(Options(scenario="gridworld"))
    start = setup.start(0)._replace(apples=(frozenset(),) * 2)
    record, looks = Record(start, ("", ""), False, ""), theme.looks_by_seat(2)
    scene = Scene(record, 0, 1.0, setup.controls, looks, "numpy", risks_in_panel=True)
    allowed = tuple(way for way in risk if risk[way] == min(risk.values()))
    verdict = Verdict((5, 1), 0, risk, allowed, 4, 1, 0, False) if risk else None
    scene.overlays = {0: Overlay(situation_of(start), verdict)}
    return scene


def pixels_of(scene, tile, margin=0):
    surface = pygame.Surface((1280, 720))
    draw_game(surface, scene)
    area = grid_of(scene, board_and_panel(surface)[0], 1).tile_rect(tile).inflate(margin, margin)
    return pygame.surfarray.array3d(surface.subsurface(area))


def test_a_risk_has_the_colour_of_its_class():
    colours = [risk_colours.risk_colour(risk) for risk in (0, 1e-12, 0.25, 0.26, 0.5, 0.51)]
    assert colours == [
        risk_colours.QUIET_GREEN,
        *[risk_colours.YELLOW] * 2,
        *[risk_colours.ORANGE] * 2,
        risk_colours.RED,
    ]
    greys = sorted(pygame.Color(colour).grayscale().r for colour in {*colours, theme.FLOOR})
    assert all(lighter - darker >= 25 for darker, lighter in pairwise(greys))


@pytest.mark.parametrize("blocked", [False, True])
def test_the_riskier_a_corridor_the_brighter_it_is_in_grey(blocked):
    scenes = [gridworld(left=risk, down=0 if blocked else risk) for risk in (0, 0.2, 0.4, 0.9)]
    greys = [(pixels_of(scene, (2, 1)) @ [0.299, 0.587, 0.114]).mean() for scene in scenes]
    assert all(brighter - darker >= 15 for darker, brighter in pairwise(greys))


def test_there_are_badges_only_where_a_risk_is_known_and_some_way_has_one():
    def badges(scene):
        return [corridor.words for corridor in corridors_with_badges(scene, corridors_of(scene))]

    assert badges(gridworld()) == badges(gridworld(left=0, down=0)) == []
    assert badges(gridworld(left=0.5, down=0)) == ["50%", "0%"]
    assert badges(replace(gridworld(left=0, down=0), risks_in_panel=False)) == ["0%", "0%"]


@pytest.mark.parametrize("scenario", ["gridworld", "recalculation"])
def test_the_shield_is_drawn_on_the_agent_only_while_it_is_on(scenario):
    setup = set_up(Options(scenario=scenario))
    record, looks = Record(setup.start(0), ("", ""), False, ""), theme.looks_by_seat(2)
    blue = []
    for controls in setup.controls, setup.controls.with_shield_toggled(0):
        scene = Scene(record, 0, 1.0, controls, looks, "numpy")
        around_head = pixels_of(scene, record.start.agent(0).head, margin=36)
        blue.append((around_head == theme.ACCENT).all(2).sum())
    assert blue[0] > 500
    assert blue[1] == 0


def test_percentages_never_round_to_certainty():
    shown = [risk_colours.percent(risk) for risk in (0, 1e-12, 1 / 6, 0.999, 1)]
    assert shown == ["0%", "<1%", "17%", ">99%", "100%"]


def test_a_bounded_risk_is_a_range_rounded_outwards():
    low, high = {"up": 0.026, "left": 0, "down": 0.25}, {"up": 0.071, "left": 1e-9, "down": 0.25}
    verdict = Verdict((0, 0), 0, high, ("left",), 15, 1, 0, False, low)
    words = [risk_colours.risk_text(verdict, task, risk_colours.fraction) for task in high]
    assert words == ["2\u20138%", "0\u20131%", "1/4"]


def test_walls_stand_out_from_the_floor():
    def luminance(colour):
        linear = [c / 3294.6 if c <= 10 else ((c / 255 + 0.055) / 1.055) ** 2.4 for c in colour]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    assert (luminance(theme.WALL) + 0.05) / (luminance(theme.FLOOR) + 0.05) >= 3


def test_an_apple_leaves_a_corridors_colour_and_cross_in_view():
    setup, surface = set_up(Options(scenario="gridworld")), pygame.Surface((1280, 720))
    start = setup.start(0)._replace(apples=(frozenset([(3, 1)]), frozenset([(1, 3)])))
    with setup.shields() as shields:
        scene = scene_of(Record(start, ("", ""), False, ""), 0, setup.controls, shields, "numpy")
    draw_game(surface, scene)
    tile = grid_of(scene, board_and_panel(surface)[0], 1).tile_rect((3, 1))
    pixels = pygame.surfarray.array3d(surface.subsurface(tile))
    assert (pixels == risk_colours.YELLOW).all(2).mean() > 0.3
    assert surface.get_at(tile.center)[:3] == theme.INK


@pytest.mark.parametrize("size", [(1024, 600), (1280, 720)])
def test_in_a_crowd_a_badge_lies_at_its_corridor_and_hides_no_avatar_or_crash(size):
    setup, surface = set_up(Options(map="warehouse", horizon=6)), pygame.Surface(size)
    with setup.shields() as shields:
        match, crashes, badges = setup.match(0, shields), 0, 0
        for round_ in range(40):
            scene = scene_of(match.record, round_, setup.controls, shields, "numpy")
            now, verdict, *_ = scene.overlays[0]
            tiles, task = [now.avatar.head], max(verdict.risk, key=verdict.risk.get)
            if verdict.risk[task] and (path := likeliest_crash(now, verdict.horizon, task)):
                scene.explanation = Explanation(0, now, path.rounds, path.chances)
                tiles.append(paths_to_crash(scene.explanation)[0][-1])
                crashes += 1
            scene.risks_in_panel = True
            grid = grid_of(scene, board_and_panel(surface)[0], 1)
            for area, corridor in draw_game(surface, scene).corridors:
                if area.width > 2 * grid.size:  # a badge, not a tile
                    assert area.collidelist([grid.tile_rect(tile) for tile in tiles]) < 0
                    from_crossing = area.center - grid.centre(corridor.start)
                    assert from_crossing.dot(OFFSET[corridor.task]) > 0
                    near = area.inflate(grid.size, grid.size)
                    assert near.collidelist([grid.tile_rect(t) for t in corridor.tiles]) >= 0
                    badges += 1
            match.play_round()
    assert crashes > 5
    assert badges > 2 * crashes


def test_a_second_person_does_not_look_like_the_crowd():
    first, second, *crowd = theme.looks_by_seat(20, second_is_person=True)
    assert (len(crowd), len({first, second, *crowd})) == (18, 3)


def test_whereabouts_fill_a_tile_by_its_chance():
    setup, surface = set_up(Options(scenario="gridworld")), pygame.Surface((1280, 720))
    record = Record(setup.start(0)._replace(apples=(frozenset(),) * 2), ("", ""), False, "")
    scene = scene_of(record, 0, setup.controls._replace(shielded=frozenset()), {}, "numpy")
    scene.whereabouts = {(2, 3): 1, (3, 3): 0.5, (4, 3): 0.02}
    draw_game(surface, scene)
    grid = grid_of(scene, board_and_panel(surface)[0], 1)
    for tile, chance in scene.whereabouts.items():
        pixels = pygame.surfarray.array3d(surface.subsurface(grid.tile_rect(tile)))
        assert (pixels != theme.FLOOR).any(2).mean() == pytest.approx(chance, abs=0.03)
