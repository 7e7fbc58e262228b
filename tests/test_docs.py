"""The manual's examples run, and what it points to is there."""

import re
import runpy
import shutil

import pytest

import shield
from game.cli import commands
from game.formats.lessons import load_lesson
from game.ui.lessons.prepared_steps import prepare_steps
from shield.engines.storm import prism_program
from shield.limits import ENGINE_LIMIT
from shield.submdp.unfolding import unfold
from tests.support import DATA, ROOT, case_named

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_library_example_shields_a_robot(tmp_path, capsys):
    (script := tmp_path / "factory.py").write_text(blocks("library.md", "python")[0])
    runpy.run_path(str(script))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 50
    assert all(line.endswith("fine") for line in lines)
    assert any(re.search(r"0\.\d*[1-9]|1\.0", line) for line in lines)


def test_the_environment_example_plays_an_episode():
    names = {}
    exec(blocks("environment.md", "python")[0], names)
    assert names["terminated"]


def test_the_walk_through_gets_its_risks_from_the_definition():
    names = {}
    exec(blocks("walkthrough.md", "python")[0], names)
    assert (names["risk"], names["allowed"]) == ({"down": 0, "left": 1 / 6}, ("down",))


def test_the_walk_through_quotes_the_real_program():
    program = prism_program.render(
        unfold(case_named("paper-gridworld-h4").situation, 4, ENGINE_LIMIT["storm"])
    )
    quoted = [line for block in blocks("walkthrough.md", "prism") for line in block.splitlines()]
    assert quoted
    assert [line for line in quoted if line not in program] == []


def test_every_public_name_and_option_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in shield.__all__ if f"`{name}" not in manual] == []
    flags = {p.opts[0] for command in commands.commands.values() for p in command.params}
    assert [flag for flag in flags if flag.startswith("--") and flag not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_example_lesson_opens(tmp_path):
    shutil.copy(DATA / "version-1/scenario.json", tmp_path / "moment-001.json")
    (path := tmp_path / "mine.json").write_text(blocks("teaching.md", "json")[0])
    assert [stage.controls.settings.horizon for stage in prepare_steps(load_lesson(str(path)))] == [
        12,
        3,
    ]
