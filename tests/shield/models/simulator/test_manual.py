"""The examples of docs/simulator.md."""

from tests.test_docs import blocks
from tests.test_examples import example


def test_the_first_example_prints_what_the_manual_says(capsys):
    (block,) = blocks("simulator.md", "python")
    exec(block, {})
    assert f"# {capsys.readouterr().out}" in block


def test_the_learner_dies_only_without_the_shield():
    lava = example("lava_crossing")
    bare, shielded = (lava.train(is_shielded, seed=0, steps=400) for is_shielded in (False, True))
    assert sum(period["death"] for period in bare) > 0
    assert sum(period["death"] for period in shielded) == 0
    assert sum(period.total() for period in shielded) > 0
