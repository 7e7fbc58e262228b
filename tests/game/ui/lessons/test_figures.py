"""The tree and the reach of any moment, not only of those in the built-in lessons."""

import contextlib

import pygame
import pytest

from game.ui.drawing.lesson_figures import ChanceTree, draw_figure
from game.ui.drawing.pen import Pen
from game.ui.lessons.figures import offline_table_of, reach_of, tree_of
from shield import InvalidInput, Situation
from tests.support import CASES, case_named, scenario_of_case


def test_a_trees_crashes_add_up_to_the_exact_risk(monkeypatch):
    # Nearly all trees that need more rounds than this are refused in the end, after a long search.
    monkeypatch.setattr("game.ui.lessons.figures._MOST_ROUNDS_TO_EXPLORE", 2000)
    pen, forked = Pen(pygame.Surface((640, 360)), (0, 0)), 0
    for case in CASES[::4]:
        scenario = scenario_of_case(case)
        for task, risk in case["expected"]["risk"].items():
            with contextlib.suppress(InvalidInput):  # too large to draw
                tree = tree_of(scenario.situation, scenario.settings.horizon, task)
                assert crashes_of(tree) == pytest.approx(risk)
                draw_figure(pen, ChanceTree(task, tree))
                forked += tree.forks > 1
    assert forked >= 5


def crashes_of(tree):
    if not tree.branches:
        assert tree.risk in (0, 1)
        return tree.risk
    assert sum(branch.chance for branch in tree.branches) == pytest.approx(1)
    return sum(branch.chance * crashes_of(branch.rest) for branch in tree.branches)


def test_the_reach_keeps_to_what_the_adversarys_behaviour_allows():
    start = case_named("paper-gridworld-h4").situation
    avatars = {(5, 1), (4, 1), (3, 1), (5, 2), (5, 3)}
    upwards = Situation(start.arena, start.avatar, start.adversaries, [{(1, 5): {"up": 1}}])
    assert reach_of(upwards, 2).tiles == avatars | {(1, 5), (1, 4), (1, 3)}
    reach = reach_of(start, 2)
    assert reach.tiles == avatars | {(1, 5), (1, 4), (1, 3), (2, 5), (3, 5)}
    # A robot stands on one of 6 decision tiles, or goes either way on one of 13 others.
    assert (reach.all_tiles, reach.pairs) == (19, 32 * 32)
    assert offline_table_of(start) == (32, 32**2, 32**3)
    with pytest.raises(InvalidInput, match="exactly one adversary"):
        reach_of(Situation(start.arena, start.avatar, start.adversaries * 2), 2)
