"""The command `lesson`, without a display and in a real window."""

from tests.screen import RunningGame
from tests.support import run_program


def test_without_a_display_the_list_is_printed():
    done = run_program("lesson")
    assert done.returncode == 0
    names = "risk", "recalculation", "horizon", "delta", "forever", "program", "learning"
    assert [line.split()[:2] for line in done.stdout.splitlines()[::2]] == [
        [str(number), name] for number, name in enumerate(names, start=1)
    ]


def test_real_keys_lead_from_the_list_through_a_lesson_to_the_next(display, tmp_path):
    with RunningGame(display, ["lesson"], tmp_path) as game:
        game.wait_for_title("lessons")
        game.press("Return")
        game.wait_for_title("What a risk is, step 1 of 5")
        game.press("space", "space", "Next", "BackSpace")
        game.wait_for_title("What a risk is, step 2 of 5")
        game.press(*["space"] * 4)
        game.wait_for_title("Risks change as you go, step 1 of 10")
        game.press("Escape")
        game.wait_for_title("lessons")
        assert game.quit() == (0, "")
