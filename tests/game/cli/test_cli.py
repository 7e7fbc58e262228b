"""The command line, as a user meets it."""

import csv
import io
import json
import os
import re
import resource
import signal
import subprocess
import sys
from functools import partial

import psutil
import pytest
from PIL import Image

from game.data import SCENARIOS
from game.formats.agents import load_agent
from shield.engines import storm_problem
from tests.screen import all_dead, workers_of
from tests.support import DATA, PROGRAM, run_program, wait_for

OPEN_ROOM = {
    "map": ["." * 23] * 9,
    "avatar": {"body": [[x, 2] for x in range(9, -1, -1)]},
    "adversaries": [{"body": [[x, 6] for x in range(13, 23)]}],
    "horizon": 30,
}


def four_gigabytes():
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))


def test_risk_prints_one_line_of_json_a_file_and_nothing_else(tmp_path):
    done = run_program("risk", "gridworld", "recalculation", "--json", "--prism", tmp_path)
    first, second = map(json.loads, done.stdout.splitlines())
    assert list(first) == [
        "tile",
        "rounds",
        "risk",
        "allowed",
        "states",
        "seconds",
        "horizon",
        "risk_at_least",
    ]
    assert first["risk"] == {"down": 0, "left": pytest.approx(1 / 6)}
    assert (second["risk"], second["rounds"]) == ({"right": 0.5, "down": 0.5}, 4)
    # A slow machine also shows progress lines, such as "checking [00:02]".
    notices = re.sub(r"(preparing|checking) \[.*\]", "", done.stderr).strip()
    assert (done.returncode, notices) == (0, "")
    assert "\nmdp\n" in (tmp_path / "gridworld.prism").read_text()


def test_an_option_beats_the_scenarios_value(cli, tmp_path):
    def risk(*options):
        return json.loads(cli("risk", "gridworld", "--engine", "numpy", "--json", *options)[1])

    (tmp_path / "b.json").write_text('{"1,5": {"up": 1}}')
    assert risk("--horizon", 3)["risk"]["left"] == 0
    assert risk("--delta", 0)["allowed"] == ["down", "left"]
    assert risk("--behaviour", "b.json")["risk"]["left"] == pytest.approx(1 / 3)


def test_simulate_counts_the_same_with_any_number_of_jobs(cli):
    arguments = "simulate", "--games", 12, "--json", "--no-shield", "--map", "fork"
    result = json.loads(cli(*arguments)[1])
    assert result == json.loads(run_program(*arguments, "--jobs", 2).stdout)
    assert set(result) == {
        *("games", "wins", "losses", "draws", "crashes", "adversary_crashes", "mean_reward"),
        *("decisions", "risky_decisions", "lowered_decisions", "mean_horizon"),
    }
    assert result["wins"] + result["losses"] + result["draws"] == 12
    assert 0 < result["risky_decisions"] < result["decisions"]


def test_a_recorded_game_becomes_a_gif_without_a_display(cli, tmp_path):
    cli("simulate", "--games", 2, "--record", "games", "--map", "fork")
    assert sorted(path.name for path in (tmp_path / "games").iterdir()) == [
        "game-001.json",
        "game-002.json",
    ]
    done = run_program("replay", "games/game-002.json", "--gif", "a.gif", "--last", 3, cwd=tmp_path)
    assert done.returncode == 0
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames > 8


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("simulate --horizon 0", "horizon must be"),
        ("simulate --delta nan", "not a number"),
        ("simulate --length 101", "length must be"),
        ("simulate --adversaries 201", "adversaries must be"),
        ("simulate --games 0", "--games"),
        ("simulate --jobs 0", "jobs must be"),
        ("simulate --map clasic", "the built-in maps are classic"),
        ("simulate --map .", "cannot be read"),
        ("simulate --map gridworld --length 10", "would fit"),
        ("simulate --avatar gredy", "unknown player 'gredy'"),
        ("simulate --avatar person", "only play in the window"),
        ("simulate --engine prism", "--engine"),
        ("risk missing.json --engine numpy", "missing.json: cannot be read"),
        ("train", "--out"),
        ("train --out /dev/null/agent.json", "cannot write"),
        ("bench --horizons 9-3", "expected numbers"),
        ("watch --scenario gridworld --length 3", "a scenario fixes the bodies"),
        ("dance", "No such command"),
    ],
)
def test_bad_input_gets_status_2_and_one_line(cli, arguments, cause):
    status, output, errors = cli(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_notices_go_to_standard_error(cli, tmp_path):
    (tmp_path / "m.txt").write_text((DATA / "version-1/map.txt").read_text() + "#...#\n")
    _, output, errors = cli(
        "simulate", "--map", "m.txt", "--length", 3, "--horizon", 5, "--games", 1, "--json"
    )
    assert json.loads(output)["games"] == 1
    assert "removed 3 floor tiles" in errors
    assert "horizon 5 is shorter than the longest corridor (10 tiles)" in errors


@pytest.mark.parametrize("engine", ["storm", "numpy"])
def test_a_model_too_large_is_refused_with_the_largest_horizon_that_fits(engine, cli, tmp_path):
    (path := tmp_path / "room.json").write_text(json.dumps(OPEN_ROOM))

    def risk(*options):
        return run_program("risk", path, "--engine", engine, *options, preexec_fn=four_gigabytes)

    refused = risk()
    fits = int(re.search(r"room.json: .*the largest horizon that fits is (\d+)", refused.stderr)[1])
    assert refused.returncode == 2
    assert cli("risk", path, "--engine", engine, "--horizon", fits + 1)[0] == 2
    assert risk("--horizon", fits).returncode == 0


@pytest.mark.parametrize("arguments", [[], ["play"]])
def test_without_a_display_play_says_what_to_do(arguments):
    done = run_program(*arguments)
    assert done.returncode == 2
    assert "no display" in done.stderr
    assert "Docker" in done.stderr


def test_without_stormpy_numpy_steps_in_unless_storm_was_asked_for(tmp_path):
    (tmp_path / "stormpy.py").write_text("raise ImportError")
    hidden = {"PYTHONPATH": str(tmp_path)}
    done = run_program("risk", "gridworld", "--json", env=hidden)
    assert json.loads(done.stdout)["allowed"] == ["down"]
    assert "Using the numpy engine" in done.stderr
    done = run_program("risk", "gridworld", "--engine", "storm", env=hidden)
    assert done.returncode == 2
    assert "pip install" in done.stderr


def test_a_full_disk_gets_a_message_and_leaves_nothing(tmp_path):
    def tiny_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    done = run_program(
        "simulate", "--record", tmp_path, preexec_fn=tiny_disk, env={"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])
    assert re.fullmatch(r"error: .*game-001.json: cannot be written: .*\n", done.stderr)
    with open("/dev/full", "w") as full:
        done = run_program("simulate", "--games", 1, stdout=full)
    assert (done.returncode, done.stderr) == (1, "error: No space left on device\n")


def read_until(pattern, process):
    """What the process wrote to standard error, up to the pattern."""
    shown = ""
    while not re.search(pattern, shown):
        shown += (character := process.stderr.read(1))
        assert character, shown
    return shown


def interrupt(arguments, folder, ready):
    """Ctrl-C as a terminal sends it, to the whole process group."""
    command = [*PROGRAM, *arguments.split()]
    process = psutil.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True, process_group=0)
    wait_for(lambda: ready(process), "the work to begin")
    children = process.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    wait_for(lambda: all_dead(children), "the children to end")
    assert process.returncode == 130
    assert "Traceback" not in errors
    return errors


def test_ctrl_c_keeps_what_was_learned(tmp_path):
    arguments = "train --episodes 100000 --out a.json"
    interrupt(arguments, tmp_path, partial(read_until, r"[1-9]\d*/100000"))
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]
    assert 0 < load_agent(tmp_path / "a.json").episodes < 100000


def test_ctrl_c_leaves_no_process_of_a_parallel_run(tmp_path):
    arguments = "simulate --games 100000 --jobs 2 --engine storm"
    errors = interrupt(arguments, tmp_path, lambda process: len(workers_of(process)) == 2)
    assert errors.strip().endswith("error: interrupted")


def test_reproduce_writes_tables_plots_and_a_report(cli, tmp_path, monkeypatch):
    from game.experiments import bench

    monkeypatch.setattr(bench, "SHORT", bench.BenchPlan(1, (15,), (10,), (3,), (), repeats=1))
    small = "--seeds 2 --episodes 3 --games 2 --moments 2 --jobs 1 --map fork"
    assert cli("reproduce", "--out", "out", *small.split())[0] == 0
    out = tmp_path / "out"
    report = (out / "report.md").read_text()
    for plot in re.findall(r"\((\w+\.png)\)", report):
        with Image.open(out / plot) as image:
            assert image.width > 500
    assert "| careful | shield | no shield | 2 |" in report
    assert "## Beyond the paper: what a shield teaches" in report
    page = (out / "report.html").read_text()
    assert re.findall(r'src="(.{10})', page) == ["data:image"] * report.count(".png)")
    assert page.count("<table>") == report.count("\n| --- |")

    def rows(name):
        return list(csv.DictReader((out / name).read_text().splitlines()))

    assert {row["shield"] for row in rows("training.csv")} == {"none", "shield", "forever"}
    assert all(
        int(row["wins"]) == int(row["apple_wins"]) + int(row["adversary_crashes"])
        for row in rows("evaluation.csv")
    )
    assert [row["engine"] for row in rows("timing.csv")] == ["storm", "numpy"]
    small_map, _, large_map, _ = rows("reach.csv")
    assert int(large_map["tiles"]) > 10 * int(small_map["tiles"])
    assert large_map["mean_states"] == small_map["mean_states"]


def test_bench_measures_the_points_that_are_asked_for(cli, tmp_path):
    options = "--engine numpy --moments 3 --horizons 5-6 --lengths 4 --no-offline --repeats 2"
    assert cli("bench", *options.split())[0] == 0
    lines = (tmp_path / "results/timing.csv").read_text().splitlines()
    assert [line[:11] for line in lines[1:]] == ["numpy,4,5,3", "numpy,4,6,3"]
    for row in csv.DictReader(lines):
        for name in "mean_seconds", "cold_mean_seconds":
            assert float(row[f"{name}_low"]) <= float(row[name]) <= float(row[f"{name}_high"])
    assert "the median of 2 repeats" in (tmp_path / "results/tables.md").read_text()


def test_a_behaviours_entry_without_effect_gets_a_warning(cli, tmp_path):
    (tmp_path / "b.json").write_text('{"2,1": {"left": 1}}')
    for command in "risk gridworld --engine numpy", "simulate --games 1":
        status, _, errors = cli(*command.split(), "--behaviour", "b.json")
        assert (status, "entry for [2, 1] has no effect" in errors) == (0, True)


def test_long_work_shows_progress_before_its_first_result(tmp_path):
    (tmp_path / "open.txt").write_text(("." * 24 + "\n") * 24)
    command = [*PROGRAM, "simulate", "--map", "open.txt", "--length", "1", "--horizon", "200"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            shown = read_until(r"round \d+|[1-9]\d*/100", process)
        finally:
            process.kill()
    assert re.search(r" 0/100.*round \d+", shown)


def test_risk_answers_as_a_game_would_only_when_asked_to(cli, tmp_path):
    crowd = [{"body": [[x, y]]} for x in (1, 17, 21) for y in (1, 13)]
    moment = {"map": "factory", "avatar": {"body": [[5, 5]]}, "adversaries": crowd}
    (tmp_path / "crowd.json").write_text(json.dumps(moment))
    assert cli("risk", "crowd.json")[0] == 2
    storms, ours = (
        json.loads(cli("risk", "crowd.json", "--lower-horizon", "--json", *more)[1])
        for more in (["--prism", "."], ["--engine", "numpy"])
    )
    assert (storms["horizon"], storms["allowed"]) == (ours["horizon"], ours["allowed"])
    for bound in "risk", "risk_at_least":
        assert storms[bound] == pytest.approx(ours[bound])
    assert ours["risk"] != ours["risk_at_least"]
    assert 'rewards "risk"' in (tmp_path / "crowd.prism").read_text()


def test_a_storm_that_cannot_be_started_is_named_as_the_cause(cli, tmp_path, monkeypatch):
    (python := tmp_path / "python").write_text("")
    monkeypatch.setattr("sys.executable", str(python))
    storm_problem.cache_clear()
    status, _, errors = cli("risk", "gridworld", "--engine", "storm")
    storm_problem.cache_clear()
    assert status == 2
    assert re.search("Storm runs in a second process.*Permission denied.*--engine numpy", errors)


def test_forever_advises_no_shorter_length_to_robots(cli, tmp_path):
    (tmp_path / "hall.txt").write_text(("." * 150 + "\n") * 150)
    status, _, errors = cli("simulate", "--map", "hall.txt", "--length", 1, "--forever")
    assert (status, "take a smaller map," in errors, "shorter" in errors) == (2, True, False)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_a_name_that_the_output_cannot_encode_is_escaped(cli, tmp_path, monkeypatch, encoding):
    (tmp_path / "карта.json").write_bytes((SCENARIOS / "gridworld.json").read_bytes())
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert cli("risk", "карта.json", "--engine", "numpy")[0] == 0
    name = sys.stdout.buffer.getvalue().split(b".json: the avatar decides")[0]
    # click takes an ASCII output for a misconfigured one, and writes UTF-8 to it.
    escaped = rb"\u043a\u0430\u0440\u0442\u0430"
    assert name == (escaped if encoding == "cp1252" else "карта".encode())
