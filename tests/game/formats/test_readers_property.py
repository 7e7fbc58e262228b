"""Whatever is in a file, a reader returns something usable or raises InvalidInput."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from game.formats.lessons import load_lesson
from game.formats.scenarios import Scenario
from game.ui.lessons.prepared_steps import prepare_steps
from shield import InvalidInput, Shield
from tests.game.formats.test_formats import READERS, SAMPLES
from tests.support import DATA

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.integers(-1, 15) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


def check_reader(name, path, content):
    path.write_bytes(content)
    try:
        result = READERS[name](path)
    except InvalidInput as error:
        message = str(error)
    else:
        if isinstance(result, Scenario):
            assert Shield(2).verdict(result.situation).allowed
        return
    assert message.startswith(str(path))


def places(content):
    children = content.items() if isinstance(content, dict) else enumerate(content)
    for key, child in children:
        yield content, key
        if isinstance(child, dict | list):
            yield from places(child)


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=120)
@given(at=st.floats(0, 1), cut=st.integers(0, 30), extra=st.binary(max_size=6))
def test_damaged_bytes(name, tmp_path_factory, at, cut, extra):
    clean = (SAMPLES / name).read_bytes()
    start = int(at * len(clean))
    damaged = clean[:start] + extra + clean[start + cut :]
    check_reader(name, tmp_path_factory.getbasetemp() / name, damaged)


@pytest.mark.parametrize("name", [name for name in READERS if name.endswith(".json")])
@settings(max_examples=200)
@given(data=st.data())
def test_any_value_in_any_place(name, tmp_path_factory, data):
    content = json.loads((SAMPLES / name).read_text())
    parent, key = data.draw(st.sampled_from(list(places(content))))
    parent[key] = data.draw(ANY_JSON)
    check_reader(name, tmp_path_factory.getbasetemp() / name, json.dumps(content).encode())


@settings(max_examples=150)
@given(data=st.data())
def test_any_value_in_any_place_of_a_lesson(tmp_path_factory, data):
    content = json.loads((DATA / "version-2/lesson.json").read_text())
    content["steps"][0]["scenario"] = "recalculation"
    parent, key = data.draw(st.sampled_from(list(places(content))))
    parent[key] = data.draw(ANY_JSON)
    (path := tmp_path_factory.getbasetemp() / "lesson.json").write_text(json.dumps(content))
    try:
        outcome = len(prepare_steps(load_lesson(str(path))))
    except InvalidInput as error:
        outcome = str(error).startswith(str(path))
    assert outcome
