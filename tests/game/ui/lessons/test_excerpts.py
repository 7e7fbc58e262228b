"""Which lines of the PRISM program a step shows, today and for lessons of versions 1 and 2."""

import pytest

from game.formats.lessons import load_lesson
from game.rules import situation_of
from game.setup import Options, set_up
from game.ui.drawing.prism_text import sections_of
from game.ui.drawing.program_view import VIEWER_COLUMNS
from game.ui.lessons.excerpts import excerpt
from game.ui.lessons.older_comments import OLDER_COMMENTS
from game.ui.lessons.prepared_steps import prepare_steps
from shield import InvalidInput
from shield.toolkit import InProcess, WaitingShield
from tests.support import DATA


@pytest.fixture(scope="module")
def programs():
    """An exact program for robots, and a bounded one for snakes."""
    shield, texts = WaitingShield("storm", runner=InProcess()), []
    for options in Options(scenario="gridworld"), Options(adversaries=4, seed=0):
        match = set_up(options).match(0, {})
        texts.append(shield.program(situation_of(match.state), match.controls.settings).text)
    return texts


def marked_lines(prepared):
    return [prepared.listing.program.splitlines()[index] for index in prepared.listing.marked]


def test_comments_fit_the_viewer_and_each_section_has_a_sentence(programs):
    for program in programs:
        commented = [line for line in program.splitlines() if "//" in line]
        assert max(map(len, commented)) <= VIEWER_COLUMNS
        assert all(section.summary.endswith(".") for section in sections_of(program))


def test_an_excerpt_has_whole_statements_in_the_order_of_the_program(programs):
    rows = excerpt(programs[0], ["[move] a_may_go_left", "Pmin", "module timer"]).rows
    assert [row.text.strip()[:20] for row in rows] == [
        "// The question is: ",
        "module timer",
        "[move] a_may_go_left",
        "-> (a0'=a0-COLUMN) &",
        "(bumped'=blocked_lef",
    ]


def test_an_excerpt_is_not_found_by_a_comment(programs):
    with pytest.raises(InvalidInput, match='holds "model checker", comments aside'):
        excerpt(programs[0], ["model checker"])


def test_the_program_lesson_of_version_2_marks_what_it_did():
    prepared_steps = prepare_steps(load_lesson(str(DATA / "version-2/lesson-program.json")))
    assert marked_lines(prepared_steps[0])[-1] == "mdp"
    assert [marked_lines(prepared)[0].split(" =")[0] for prepared in prepared_steps[1:]] == [
        "module timer",
        "module avatar",
        "module adversary_b",
        "formula crashed",
        "formula b_place",
    ]
    assert marked_lines(prepared_steps[1])[-1] == "endmodule"


@pytest.mark.parametrize(
    ("wanted", "line_today"),
    [
        ("Collisions", "--- Crashes"),
        ("until the avatar decides on [5, 1]", "const int DECISION"),
        ("in the order down, left", "The first step picks a task."),
        ("The head of adversary b", "module adversary_b"),
        ("can get there before the tail", "b_far is true"),  # two lines that were shown joined
        ("timer", "module timer"),  # today a comment has this word before the module does
    ],
)
def test_an_older_lesson_may_quote_an_older_comment(wanted, line_today, write):
    step = {"scenario": "gridworld", "program": wanted, "caption": "."}
    (prepared,) = prepare_steps(load_lesson(write(step, version=2)))
    assert line_today in marked_lines(prepared)[0]


def test_every_older_comment_still_has_its_line(programs):
    anchors = [line[2:] for line in OLDER_COMMENTS.read_text().splitlines() if line[:2] == "@ "]
    for anchor in anchors:
        assert anchor.replace("${name}", "b").replace("$name", "b") in "".join(programs)
