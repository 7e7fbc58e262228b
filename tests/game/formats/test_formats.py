"""Files as people save them, and files that are really wrong."""

import errno
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from game.experiments.pages import as_text
from game.experiments.simulation import play
from game.formats.agents import load_agent
from game.formats.behaviours import load_behaviour, save_behaviour
from game.formats.maps import load_arena
from game.formats.output import WriteFailure, write_csv, write_file
from game.formats.replays import load_replay, save_replay
from game.formats.scenarios import load_scenario, save_scenario
from game.setup import Options, set_up
from shield import InvalidInput
from shield.settings import Settings
from tests.support import DATA

SAMPLES = DATA / "version-1"
READERS = {
    "map.txt": lambda path: load_arena(str(path), robots=False),
    "map.lay": lambda path: load_arena(str(path), robots=False),
    "map.map": lambda path: load_arena(str(path), robots=False),
    "scenario.json": load_scenario,
    "behaviour.json": lambda path: load_behaviour(path, load_arena("fork", robots=False)),
    "agent.json": load_agent,
    "replay.json": load_replay,
}
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32, no mark": lambda text: text.encode("utf-32-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "no-break spaces": lambda text: text.replace("\n", " \n").replace(" ", "\u00a0").encode(),
    "Windows no-break spaces": lambda text: text.replace("\n", "\u00a0\n").encode("cp1252"),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("name", READERS)
def test_a_file_gives_the_clean_files_result_however_it_was_saved(name, saved, tmp_path):
    path = tmp_path / f"Mon fichier à moi{Path(name).suffix.upper()}"
    path.write_bytes(SAVED_AS[saved]((SAMPLES / name).read_text()))
    assert READERS[name](path) == READERS[name](SAMPLES / name)


def edited(name, tmp_path, place, value):
    content = parent = json.loads((SAMPLES / name).read_text())
    *steps, last = [int(step) if step.isdigit() else step for step in place.split(".")]
    for step in steps:
        parent = parent[step]
    parent[last] = value
    (path := tmp_path / name).write_text(json.dumps(content))
    return path


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("scenario.json", "horizn", 3, "horizn: unknown key"),
        ("scenario.json", "avatar.behaviour", {}, "avatar.behaviour: unknown key"),
        ("scenario.json", "version", 3, "version: 3 is newer"),
        ("scenario.json", "kind", "replay", 'expected "scenario", not "replay"'),
        ("scenario.json", "horizon", 0, "horizon must be a whole number from 1 to 200, not 0"),
        ("scenario.json", "horizon", "15", "horizon: expected a valid integer"),
        ("scenario.json", "horizon", True, "horizon: expected a valid integer"),
        ("scenario.json", "delta", 1.5, "delta must be a number from 0 to 1"),
        ("scenario.json", "delta", float("nan"), "delta: expected a finite number, not NaN"),
        ("scenario.json", "map", 7, "map: expected a list of rows"),
        ("scenario.json", "map", "nowhere.txt", "nowhere.txt: cannot be read"),
        ("scenario.json", "map.1", "#.???.#", "map: tile [2, 1]: unknown character '?'"),
        ("scenario.json", "avatar.body", [[0, 0], [1, 0]], "avatar: tile [0, 0] is in a wall"),
        ("scenario.json", "avatar.body", [[1, 1], [3, 1]], "gap between [1, 1] and [3, 1]"),
        ("scenario.json", "avatar.body", [[1, 1], [2, 1], [1, 1]], "covers [1, 1] twice"),
        ("scenario.json", "avatar.body", [[13, 6], [13, 5]], "overlaps the avatar at [13, 6]"),
        ("scenario.json", "avatar.body", [[1, 1]], "snakes or robots"),
        ("scenario.json", "avatar.body.0", [1.5, 1], "avatar.body[0][0]: expected a valid integer"),
        ("scenario.json", "avatar.move", "left", "the move must be right, not left"),
        ("scenario.json", "avatar.apples", [[0, 0]], "avatar.apples: tile [0, 0] is in a wall"),
        ("scenario.json", "adversaries", [], "the number of adversaries must be"),
        ("behaviour.json", "7,5.up", -1, "tile [7, 5]: the weight -1.0 of up is negative"),
        ("behaviour.json", "7,5.up", float("nan"), "tile [7, 5]: the weight nan of up"),
        ("behaviour.json", "7,5.north", 1, "7,5.north: expected 'up', 'right', 'down' or 'left'"),
        ("behaviour.json", "0,0", {}, "tile [0, 0] is in a wall"),
        ("behaviour.json", "7, 5", {}, "tile [7, 5] is listed twice"),
        ("behaviour.json", "(7,5)", {}, "tile [7, 5] is listed twice"),
        ("behaviour.json", "(7,5]", {}, "unknown key '(7,5]'"),
        ("behaviour.json", "7,5.UP", 1, "7,5: the direction up is listed twice"),
        ("behaviour.json", "middle", {}, "unknown key 'middle'"),
        ("agent.json", "weights.apple_closeness", float("inf"), "expected a finite number"),
        ("agent.json", "weights.luck", 1, "weights.luck: unknown key"),
        ("replay.json", "moves.0", "uu", "moves[0]: seat 0: expected r, not 'u'"),
        ("replay.json", "blocked.0.round", 2, "blocked: seat 0 had no such task"),
        ("replay.json", "ending", "draw", "ending: the moves give"),
        ("replay.json", "controls.0.shielded", [5], "controls[0]: shielded: the seats are 0 to 1"),
        ("replay.json", "players", [], "players: expected 2 names"),
    ],
)
def test_a_wrong_value_is_refused_with_file_place_and_cause(name, place, value, message, tmp_path):
    with pytest.raises(InvalidInput, match=f"{name}: .*{re.escape(message)}"):
        READERS[name](edited(name, tmp_path, place, value))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"map": ["##', "line 1, column 10: the file is cut short"),
        (b'{"map": 1,\n', "the file is cut short"),
        (b'{"map" 1}', "line 1, column 8: not valid JSON"),
        (b'{"delta": 1, "delta": 0}', 'the key "delta" appears twice'),
        (b'{"delta": 1e-999}', "too small, and would be read as 0"),
        (b'{"a": 1,\n}', "line 1, column 8: a trailing comma"),
        (b'{"a": [1, ]}', "line 1, column 9: a trailing comma"),
        (b'{\n // mine\n"a": 1}', "line 2, column 2: JSON has no comments"),
        (b'{"a": "//" /* one */}', "line 1, column 12: JSON has no comments"),
        (b"{} # done", "JSON has no comments"),
        (b"{'a': 1}", "straight double quotes"),
        (b"{a: 1}", "a key needs double quotes"),
        (b'{"a": (1, 3)}', "write a tile as [x, y]"),
        (b'{"a": None}', "true, false and null"),
        (b'{"a": 1 "b": 2}', "a comma or a closing bracket is missing"),
        (b'{"map": "C:\\maps"}', "a backslash must be doubled"),
        (b"[" + b"1,\n" * 1_100_000, "the limit of 1,000,000 values"),
        (b"[]", "one JSON object"),
        (b"[" * 100_000, "nested too deeply"),
        (b"\x89PNG\xff", "not UTF-8 text"),
        (b" " * (17 * 2**20), "larger than the limit of 16 MB"),
    ],
    ids=range(21),
)
def test_broken_json_is_refused(content, message, tmp_path):
    (path := tmp_path / "broken.json").write_bytes(content)
    with pytest.raises(InvalidInput, match=f"broken.json: .*{re.escape(message)}"):
        load_scenario(path)


@pytest.mark.parametrize(("key", "spell"), [("(7,5)", str.title), (" [7, 5]", str.upper)])
@pytest.mark.parametrize("name", ["scenario.json", "behaviour.json"])
def test_directions_in_any_case_and_tiles_in_brackets(name, key, spell, tmp_path):
    clean = edited(name, tmp_path, *(("avatar.move", "right") if "scen" in name else ("1,5", {})))
    text = re.sub('"(up|left|right)"', lambda word: spell(word[0]), clean.read_text())
    (path := tmp_path / "typed.json").write_text(text.replace('"7,5"', f'"{key}"'))
    assert key in path.read_text()
    assert READERS[name](path) == READERS[name](clean)


def test_a_scenarios_map_is_found_beside_it(tmp_path):
    shutil.copy(SAMPLES / "map.lay", tmp_path / "my map.lay")
    path = edited("scenario.json", tmp_path, "map", "my map.lay")
    assert load_scenario(path) == load_scenario(SAMPLES / "scenario.json")


def test_files_of_version_1_open_whole():
    scenario = load_scenario(SAMPLES / "scenario.json")
    assert scenario.situation.avatar.body == ((3, 1), (2, 1), (1, 1), (1, 2))
    assert scenario.situation.behaviour(0).weights == {(7, 5): {"up": 3, "left": 0.5}}
    assert (scenario.settings.horizon, scenario.settings.delta, len(scenario.apples[1])) == (
        12,
        0.5,
        5,
    )
    assert load_agent(SAMPLES / "agent.json").weights == {"apple_closeness": 42.5}
    replay = load_replay(SAMPLES / "replay.json")
    assert [each.controls.shielded for each in replay.rounds[5:7]] == [{0}, {1}]
    assert any(choice.blocked for each in replay.rounds for choice in each.choices)
    assert replay.rounds[-1].after.ending is not None


@pytest.mark.parametrize(
    "options", [Options(), Options(map="factory"), Options(adversaries=3, horizon=5, threshold=0.2)]
)
def test_what_is_saved_comes_back(options, tmp_path):
    (game,) = play(set_up(options), range(1))
    save_replay(tmp_path / "game.json", game)
    again = load_replay(tmp_path / "game.json")
    assert [(r.moves, r.after, r.controls) for r in again.rounds] == [
        (r.moves, r.after, r.controls) for r in game.rounds
    ]
    save_scenario(tmp_path / "moment.json", game.state(3), Settings(7, 0.25, 0.1))
    assert load_scenario(tmp_path / "moment.json").settings == (7, 0.25, 0.1)
    assert load_scenario(tmp_path / "moment.json").state(None) == game.state(3)._replace(round=0)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), WriteFailure),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(fault, raised, tmp_path, monkeypatch):
    def fail(_):
        raise fault

    (path := tmp_path / "agent.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_file(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("agent.json", "old")]


def test_text_from_users_stays_text(tmp_path):
    write_csv(tmp_path / "a.csv", [{"map": '=1+1,"x"', "reward": -5.0}])
    assert (tmp_path / "a.csv").read_text() == 'map,reward\n"\'=1+1,""x""",-5\n'
    assert as_text("<b>|[é](x)\n") == "&#60;b&#62;&#124;&#91;é&#93;&#40;x&#41;&#10;"


@pytest.mark.parametrize(("threshold", "version"), [(0, 1), (0.1, 2)])
def test_a_file_has_the_oldest_version_that_holds_it(threshold, version, tmp_path):
    (game,) = play(set_up(Options(map="fork", threshold=threshold)), range(1))
    save_replay(tmp_path / "game.json", game)
    text = (tmp_path / "game.json").read_text()
    assert (json.loads(text)["version"], "threshold" in text) == (version, version == 2)


def test_a_saved_behaviour_has_a_version_and_comes_back(tmp_path):
    behaviour = READERS["behaviour.json"](SAMPLES / "behaviour.json")
    save_behaviour(path := tmp_path / "seen.json", behaviour, load_arena("fork", robots=False))
    assert json.loads(path.read_text())["version"] == 1
    assert READERS["behaviour.json"](path) == behaviour


def test_a_loop_of_links_cannot_be_written(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(WriteFailure, match="cannot be written"):
        write_file(tmp_path / "loop", "text")
