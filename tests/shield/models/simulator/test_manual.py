"""The examples of docs/simulator.md."""

from tests.test_docs import blocks
from tests.test_examples import example


def test_the_first_example_prints_what_the_manual_says(capsys):
    (block,) = blocks("simulator.md", "python")
    exec(block, {})
    assert f"# {capsys.readouterr().out}" in block


def test_the_learner_dies_only_without_the_shield():
    lava = example("lava_crossing")
    bare = lava.train(lava.make_env(shielded=False), seed=0, steps=330)
    shielded = lava.train(lava.make_env(shielded=True), seed=0, steps=330)
    assert sum(period["death"] for period in bare) > 0
    assert sum(period["death"] for period in shielded) == 0
    assert sum(period.total() for period in shielded) > 0
