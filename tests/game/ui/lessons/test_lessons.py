"""What each lesson claims, as its screen shows it, against values found by hand."""

import re
from fractions import Fraction
from functools import partial

import pytest

from game.formats.lessons import built_in_lessons, load_lesson
from game.learning.contest import Contest
from game.rules import situation_of
from game.ui.drawing.lesson_view import facts_of
from game.ui.lessons.prepared_steps import prepare_steps
from game.ui.lessons.tries import play_try
from game.ui.screens.lesson_screen import lesson
from shield import Shield
from shield.definition import task_valuation
from shield.toolkit import region_of
from tests.game.ui.lessons.reading import paths_of

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def risks(scene):
    return scene.board.verdict.risk


def tried(name, step, task):
    prepared = prepare_steps(load_lesson(name))[step - 1]
    verdict = Shield(*prepared.controls.settings[:2]).verdict(situation_of(prepared.state))
    record, words = play_try(prepared, task, verdict)
    return record.rounds[-1].after, words


def words_of(step):
    return f"{step.ask or ''} {step.caption}"


# A lecturer's notes may say "lesson 3, step 2". So each released step keeps its number and its
# subject, which a few words of its caption stand for here. New steps go at the end of a lesson.
RELEASED_STEPS = {
    "risk": ["Down is safer", "{runs} times", "Why {left}?", "If you go down", "blocks {blocked}"],
    "recalculation": [
        "already looked ahead",
        "Purple reaches a crossing",
        "Purple goes up",
        "Purple goes left",
        "must choose",
        "larger map",
        "{pairs} entries",
        "{tiles in reach}",
    ],
    "horizon": ["both ways have risk", "come up the corridor", "turns left", "sees both crashes"],
    "delta": ["no way is safe", "never stuck", "twice as risky", "more freedom", "threshold"],
    "forever": ["It hunts", "still crashes", "Forever switched on", "never will be"],
    "program": ["PRISM", "your task", "avatar left", "by chance", "define a crash", "The map"],
    "learning": ["explores", "both train", "a test", "also informs", "the same test"],
}


def test_released_lessons_and_steps_keep_their_numbers():
    for number, (name, subjects) in enumerate(RELEASED_STEPS.items(), start=1):
        loaded = load_lesson(name)
        assert load_lesson(str(number)).path == loaded.path
        for subject, step in zip(subjects, loaded.steps[: len(subjects)], strict=True):
            assert subject in step.caption


@pytest.mark.parametrize("name", built_in_lessons())
def test_a_caption_has_no_figure_but_those_that_it_quotes_from_the_program(name):
    loaded, figure = load_lesson(name), re.compile(r"\b\d[\d/]*")
    for index, step in enumerate(loaded.steps):
        if figures := set(figure.findall(words_of(step))):
            assert step.program
            rows = prepare_steps(loaded)[index].listing.rows
            assert figures <= set(figure.findall(" ".join(row.text for row in rows)))


@pytest.mark.parametrize(
    ("term", "definition"),
    [
        ("risk", "This chance is called the risk"),
        ("crossing", "The dots mark crossings"),
        ("shield", "A shield is a safety guard"),
        ("state", "We call one snapshot of the game a state"),
        ("model", "a model: a list of the states"),
        ("checker", "model checker. That is a tool"),
        ("storm", "the model checker Storm"),
        ("horizon", "is called the horizon"),
        ("delta", "A setting called delta"),
        ("threshold", "The threshold is a second setting"),
        ("prism", "Its language is called PRISM"),
        ("avatar", "The program calls you the avatar"),
        ("task", "your task, which is the way"),
        ("learner", "A learner is a computer player"),
        ("explor", "a learner explores: it picks a way at random"),
    ],
)
def test_the_first_step_that_uses_a_term_defines_it(term, definition):
    steps = [step for name in built_in_lessons() for step in load_lesson(name).steps]
    texts = [re.sub(r"\{.*?}", "", words_of(step)) for step in steps]
    assert definition in next(text for text in texts if re.search(rf"\b{term}", text.lower()))


def test_a_risk_is_a_half_times_a_third(read):
    scenes = read("risk")
    question, answer, runs, left, down, last = scenes
    assert "next 4 rounds: left or down?" in question.caption
    assert (question.board.verdict, question.board.unknown_risk) == (None, "?")
    assert "next 4 rounds is 1/6. If you go down, it is 0." in answer.caption
    assert load_lesson("risk").steps[0].answer == answer.board.verdict.safest
    assert "left 100 times" in runs.caption
    assert (runs.figure.task, runs.figure.expected) == ("left", pytest.approx(100 / 6))
    assert runs.figure.rounds == 4
    assert left.caption.endswith("1/2 · 1/3 = 1/6")
    assert left.board.explanation.rounds == (("left", "up"),) * 4
    assert paths_of(left.figure.tree) == {
        "up up": (HALF * THIRD, 1),
        "up right": (HALF * THIRD, 0),
        "up down": (HALF * THIRD, 0),
        "right": (HALF, 0),
    }
    assert "exactly 0." in down.caption
    assert "allows down and blocks left" in last.caption
    assert not any(last.board.state.apples)
    # No setting is shown, and the shield appears only in the step that explains it.
    assert not any(map(facts_of, scenes))
    assert [bool(scene.board.controls.shielded) for scene in scenes] == [False] * 5 + [True]


def test_trying_down_leads_away_from_the_start():
    end, words = tried("risk", 5, "down")
    assert end.agents[0].head in ((5, 5), (3, 3))
    assert words.endswith("allows that. No crash comes in the next 4 rounds.")


def test_the_risks_follow_both_choices_from_one_small_model(read):
    *steps, towards, offline, online, checked, looked_up = read("recalculation", "storm")
    assert "next crossing in 4 rounds" in steps[0].caption
    by_hand = [(0.5, 0.5)] * 2 + [(1, 0), (0, 1), (0, 1)]
    assert [tuple(risks(step).values()) for step in steps] == by_hand
    assert len({step.board.verdict.seconds for step in steps}) == 1
    assert [step.board.played.moves[1] for step in steps[2:4]] == ["up", "left"]
    assert steps[-1].board.verdict.rounds == 0
    assert [tuple(risks(step).values()) for step in (checked, looked_up)] == [(0.5, 0.5), (1, 0)]
    assert facts_of(checked) == facts_of(looked_up) != []

    # Down ends on [21, 5] after 3 + 4 rounds, and the last of Purple leaves that tile before.
    assert risks(towards) == pytest.approx({"right": 1 / 6, "down": 0})
    purple = towards.board.state.agents[1].body
    assert len(purple) - purple.index((21, 5)) < towards.board.verdict.rounds + 4

    floor = set(offline.board.state.arena.exits)
    bodies = [[tile] for tile in floor]
    for _ in range(9):
        bodies = [[*body, t] for body in bodies for t in beside(body[-1]) & floor - set(body)]
    assert f"in {len(bodies):,} positions" in offline.caption
    assert f"makes {len(bodies) ** 2:,} entries" in offline.caption
    assert f"make it {len(bodies) ** 3:,} entries" in offline.caption
    assert re.search(f"the {len(online.figure.tiles)} blue tiles .* out of 346", online.caption)
    rounds = online.board.verdict.rounds + 15
    walks = [walked(floor, agent.body, rounds) for agent in online.board.state.agents]
    assert online.figure.tiles == set.union(*walks) < floor
    assert 0 < 1000 * online.figure.states < online.figure.pairs


def beside(tile):
    x, y = tile
    return {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}


def walked(floor, body, rounds):
    """The body, and all tiles on the walks from it that never turn back."""
    tiles, ends = set(body), {body[:2]}
    for _ in range(rounds):
        ends = {(to, head) for head, neck in ends for to in beside(head) & floor - {neck}}
        tiles |= {head for head, _ in ends}
    return tiles


def test_a_longer_horizon_sees_the_trap(read):
    short, middle, across, long, longest = read("horizon")
    by_hand = [(0, 0), (0, 0.5), (0, 1)]
    assert [(risks(s)["left"], risks(s)["right"]) for s in (short, middle, long)] == by_hand
    assert across.board.state.ending[:2] == ("body", 0)
    assert across.board.state.agents[0].head == (13, 5)  # 6 tiles to the right, and 4 down
    assert re.search(r"in round 10\..*horizon of 7 rounds", across.caption, re.DOTALL)
    assert paths_of(long.figure.tree) == {"up": (HALF, 1), "left": (HALF, 1)}
    assert longest.board.verdict.states > long.board.verdict.states > middle.board.verdict.states
    assert "The answer is 7 rounds" in middle.caption
    assert task_valuation(situation_of(short.board.state), 6) == {"right": 0, "left": 0}
    end, words = tried("horizon", 1, "right")
    assert (end.round, end.ending.avatar_crashed) == (7, True)
    assert words.endswith("comes 3 rounds beyond the horizon, and it has chance 1/2.")
    assert tried("horizon", 1, "left")[1].endswith("No crash comes in the next 15 rounds.")


def test_delta_and_the_threshold_change_what_is_allowed(read):
    steps = read("delta")
    by_definition = task_valuation(situation_of(steps[0].board.state), 15)
    assert risks(steps[0]) == by_definition == pytest.approx({"up": 1 / 6, "down": 1 / 2})
    crashes = {
        path: each for path, (each, crash) in paths_of(steps[0].figure.tree).items() if crash
    }
    assert crashes == {"up up": HALF * THIRD}
    assert [len(step.board.verdict.allowed) for step in steps] == [1, 1, 1, 2, 1]
    limits = [re.search(r"(?:here|limit is) (\d/\d)", step.caption)[1] for step in steps[1:]]
    assert limits == ["1/6", "1/3", "5/9", "1/4"]
    assert tried("delta", 4, "up")[1].endswith(
        "1/2 · 1/3 · 1/2 = 1/12. With the other possible crashes, that makes 1/6."
    )


def test_the_hunter_beats_the_plain_shield_and_then_cannot(read):
    start, caught, again, safe, price = read("forever")
    assert (set(risks(start).values()), start.board.verdict.allowed) == ({0}, ("right", "left"))
    assert caught.board.record.rounds[0].moves[0] == "right"
    assert caught.board.state.ending.avatar_crashed
    assert caught.board.round > 15
    assert f"in round {caught.board.round}." in caught.caption
    choices = [c for played in caught.board.record.rounds for c in played.choices if c.seat == 0]
    assert all(choice.taken == choice.verdict.safest for choice in choices)
    assert all(choices[-1].verdict.risk.values())
    assert (again.board.state, again.board.verdict.allowed) == (start.board.state, ("left",))
    assert (start.board.record.forever, again.board.record.forever) == (False, True)
    assert (safe.board.round, safe.board.state.ending) == (100, None)
    moment = situation_of(safe.board.state)
    assert region_of(moment).contains(moment)
    assert f"each of {3296**2:,} pairs" in price.caption  # the count that lesson 2's test checks


def test_each_step_shows_a_few_lines_and_the_board_agrees_with_them(read):
    scenes = read("program")
    lines = [" ".join(row.text.strip() for row in scene.listing.rows) for scene in scenes]
    assert max(len(scene.listing.rows) for scene in scenes) <= 5
    assert "DECISION = 0; const int ROUNDS = 4;" in lines[0]
    assert "(time'=0) & (task'=LEFT)" in lines[1]
    assert "(a0'=a0-COLUMN)" in lines[2]
    assert "const int COLUMN = 10;" in scenes[2].listing.program
    assert all(mark.text.endswith("{}{}".format(*mark.tile)) for mark in scenes[2].marks)
    assert lines[3].count("b_chance") == 4
    assert "bumped | b0=a0" in lines[4]
    # A place is 100 times the heading (none 0, up 1, right 2, start 5), plus the tile.
    assert lines[5].endswith("(b_place<223 ? (b_place<112 ? 1/3 : 1) : (b_place<515 ? 0 : 1/2));")
    cases = re.findall(r"(?:below (\d+)|else): chance (\S+)", scenes[5].caption)
    assert cases == [("112", "1/3"), ("223", "1"), ("515", "0"), ("", "1/2")]
    assert {mark.tile: mark.text for mark in scenes[5].marks} == {
        (1, 3): "b_place 13: 1/3",
        (1, 4): "b_place 114: 1",
        (2, 5): "b_place 225: 0",
        (1, 5): "b_place 515: 1/2",
    }
    assert lines[6].count("[move] a_may_go") == 2
    assert lines[7].endswith('Pmin=? [ F "crashed" ]')
    assert "the answer is 1/6, and after DOWN it is 0." in scenes[7].caption


def sides_after_the_next_test(reader):
    """Go two steps on in lesson 7, and check that the caption has the crashes that are shown."""

    def is_over(scene):
        assert scene.status == "finished" or re.search(r"\.\s\u2026$", scene.message)
        return scene.status == "finished"

    reader.type("  ")
    scene = reader.until(is_over, patience=600)
    counts = [str(side.crashes_alone) for side in scene.sides]
    assert sorted(re.findall(r"(\d+) crash", scene.message)) == sorted(counts)
    return scene.sides


def test_the_learners_captions_count_the_crashes_that_are_shown(drive, monkeypatch):
    """The lesson is shortened here. tests.long.learning_lesson checks its claims at full length."""
    short_contest = partial(Contest, episodes=20, trials=10)
    monkeypatch.setattr("game.ui.screens.lesson_screen.Contest", short_contest)
    reader = drive(lesson("learning", "numpy")())
    shielded, unshielded = sides_after_the_next_test(reader)
    informed, _ = sides_after_the_next_test(reader)
    assert max(shielded.crashes, informed.crashes) < unshielded.crashes


def test_every_way_in_every_step_can_be_tried():
    for name in set(built_in_lessons()) - {"learning"}:
        for prepared in prepare_steps(load_lesson(name)):
            for task in prepared.tasks:
                verdict = Shield(prepared.controls.settings.horizon).verdict(
                    situation_of(prepared.state)
                )
                assert len(play_try(prepared, task, verdict)[0].rounds) > len(
                    prepared.record.rounds
                )
