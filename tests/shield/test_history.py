"""An answer never depends on what was asked before."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from shield import Agent, Arena, InvalidInput, ModelTooLarge, Situation
from shield.agent import moved, next_decision, ways
from shield.engines import planning
from shield.limits import BoundsLimit, SizeLimit
from shield.settings import Settings
from shield.situation import require_situation
from shield.toolkit import InProcess, WaitingShield, forget_bodies
from tests.support import random_behaviour, random_moment

pytestmark = pytest.mark.usefixtures("rare_garbage_collection")


def test_a_moment_that_only_a_crash_leads_to_gets_its_own_risks(shield):
    arena = Arena(["." * 15, ".###.#########.", "." * 15, ".###.#########.", "." * 15])
    shield.horizon = 8
    for x in 3, 4:
        behind_a_tail = Agent([(x, 2), (x - 1, 2)]), [Agent([(x + 2, 2), (x + 1, 2)])]
        verdict = shield.verdict(Situation(arena, *behind_a_tail))
    assert verdict.risk["right"] == 1


def nearby(moment, rng):
    """What a memory could take for a moment that it foresaw. Moves ignore all collisions."""
    arena, others = moment.arena, list(moment.adversaries)
    index = rng.randrange(len(others))

    def on(agent):
        return agent and moved(arena, agent, rng.choice(ways(arena, agent)))

    changes = "avatar", "adversary", "leaves", "order", "habit", "none"
    match rng.choice([*["round"] * 8, *["just ahead"] * 3, *changes]):
        case "round":
            return replace(moment, avatar=on(moment.avatar), adversaries=tuple(map(on, others)))
        case "avatar":
            return replace(moment, avatar=on(moment.avatar))
        case "adversary":
            others[index] = on(others[index])
        case "just ahead":
            others[index] = moment.avatar
            for _ in moment.avatar.body:
                others[index] = on(others[index])
        case "leaves":
            others[index] = None
        case "order":
            others.reverse()
        case "habit":
            return replace(moment, behaviours=[random_behaviour(arena, rng) for _ in others])
    return replace(moment, adversaries=others)


def questions(rng, count, agents):
    """They start in a corridor, as only there does one model foresee other moments."""
    while next_decision((start := random_moment(rng, agents)).arena, start.avatar).rounds < 2:
        pass
    asked = [(start, Settings(rng.randint(2, 6)))]
    while len(asked) < count:
        moment, settings = rng.choice([asked[0], asked[-1], asked[-1], asked[-1]])
        if rng.random() < 0.15:
            horizon = rng.choice([settings.horizon, rng.randint(1, 6)])
            settings = Settings(horizon, rng.choice([1, 0.5, 0]), rng.choice([0, 0.2]))
        with suppress(InvalidInput):
            require_situation(moment := nearby(moment, rng))
            asked.append((moment, settings))
    return asked


def answer(shield, question):
    """All of it but `states` and `seconds`, which tell of the model that was used."""
    try:
        verdict = shield.ask(*question)
    except (ModelTooLarge, InvalidInput) as error:
        return str(error), {}, {}
    facts = verdict.tile, verdict.rounds, verdict.allowed, verdict.horizon, verdict.guaranteed
    return facts, verdict.risk, verdict.risk_at_least


@pytest.mark.parametrize(("engine", "sequences"), [("numpy", 40), ("storm", 2)])
@pytest.mark.parametrize("kind", ["exact", "forever", "bounds", "lowered"])
def test_a_used_shield_answers_as_a_new_one(engine, sequences, kind, monkeypatch):
    if kind in ("bounds", "lowered"):
        states = 40 if kind == "bounds" else 1
        monkeypatch.setattr(planning, "game_limit", lambda *_: SizeLimit(1500))
        monkeypatch.setattr(planning, "bounds_limit", lambda _: BoundsLimit(states, states, 0))

    def new():
        options = {"forever": kind == "forever", "lower_horizon": kind != "exact"}
        return WaitingShield(engine, runner=InProcess(), **options)

    for rng in map(random.Random, range(sequences)):
        asked, used = questions(rng, 10, (2,) if kind == "forever" else (2, 2, 3)), new()
        answers = [answer(used, question) for question in asked]
        for question, (facts, *bounds) in zip(asked, answers, strict=True):
            forget_bodies()
            fresh_facts, *fresh_bounds = answer(new(), question)
            assert facts == fresh_facts
            assert bounds == [pytest.approx(each, rel=1e-12, abs=0) for each in fresh_bounds]
