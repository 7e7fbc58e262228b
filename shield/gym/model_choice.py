"""Turn the wrapper's `model` argument into what the wrapper works with.

There are four kinds of model: the environment's own table, a Simulator, a Python function and a
PRISM program. This file prepares each kind. It also warns of the set-ups in which a model is
unlikely to describe what really happens.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import gymnasium

from shield.errors import InvalidInput
from shield.gym import inner_wrappers
from shield.gym.inner_wrappers import Env
from shield.gym.state_readers import (
    FunctionReader,
    ObservationReader,
    StateFunction,
    StateReader,
    TableStateReader,
    call_state_function,
)
from shield.models.environment.function import FunctionDynamics
from shield.models.environment.product import Product
from shield.models.environment.rules import Memory, Rules
from shield.models.environment.table import TableDynamics
from shield.models.limits import DEFAULT_MAX_STATES, SizeLimits
from shield.models.simulator import SimulatedDynamics, Simulator
from shield.values import shown
from shield.warning import warn_user


class ModelArguments(NamedTuple):
    """The wrapper's arguments that describe the model and the rules, as the user gave them."""

    model: Any
    unsafe: Any
    unsafe_step: Any
    memory: Memory | None
    state: StateFunction | None


class ChosenModel(NamedTuple):
    """A model of any kind, ready for the wrapper."""

    model: Any
    """The model for the ModelShield."""
    unsafe: Any
    """The `unsafe` argument for the ModelShield."""
    product: Product | None
    """The dynamics and the rules against which real steps are checked. PRISM models have none."""
    state_reader: StateReader
    described_env: Env | None = None
    """The layer of the environment that a table or a Simulator describes. A function or a PRISM
    program describes the environment as the shield sees it, with all inner wrappers."""
    table: TableDynamics | None = None
    simulator: SimulatedDynamics | None = None


def choose_model(
    env: Env,
    given: ModelArguments,
    action_numbers: dict[Hashable, int],
    limits: SizeLimits,
    strict: bool,
) -> ChosenModel:
    """Check the arguments, and prepare the model.

    `strict` says that the model must be right: the user has asked for that, has given a budget, or
    uses a Simulator.
    """
    if given.unsafe is None and given.unsafe_step is None:
        raise InvalidInput("say what is unsafe: give unsafe, unsafe_step or both")
    if given.state is not None and not callable(given.state):
        raise InvalidInput(
            f"state must be a function of env and observation, not {shown(given.state)}"
        )
    if given.model is Simulator:
        raise InvalidInput("the model must be a Simulator object: write Simulator(), not Simulator")
    if given.model is None:
        return _table(env, given, limits, strict)
    if isinstance(given.model, Simulator):
        return _simulator(env, given, action_numbers, strict)
    return _function_or_prism(env, given, limits, strict)


def _table(env: Env, given: ModelArguments, limits: SizeLimits, strict: bool) -> ChosenModel:
    owner = inner_wrappers.table_owner(env)
    if owner is None:
        raise InvalidInput(
            "this environment has no table P, so the shield needs a model: pass a Simulator(), "
            "a function or a PrismModel"
        )
    # The dynamics keep a copy of each row that the shield reads. When the explored MDP is full, the
    # shield starts a second one, so twice the limit on states leaves room for the rows of both.
    dynamics = TableDynamics(owner, max_rows=2 * max(limits.states, DEFAULT_MAX_STATES))
    product = Product(dynamics, Rules(given.unsafe, given.unsafe_step, given.memory, strict))
    between = inner_wrappers.wrappers_around(owner, env)
    for wrapper in filter(inner_wrappers.changes_actions, between):
        _warn_of_changed_actions(wrapper, "the table P")
    table_states = dynamics.states()
    if table_states and product.is_certainly_safe(table_states):
        warn_user(
            "no step of the table P leads to an unsafe state, so nothing will be blocked; "
            "if the danger is a step, as on CliffWalking, name it with unsafe_step"
        )
    if given.state is None and not hasattr(owner, "s"):
        _refuse_delayed_observations(between, strict)
    reader = _users_reader(env, given) or TableStateReader(owner, env.unwrapped)
    return _from_product(product, reader)._replace(described_env=owner, table=dynamics)


def _simulator(
    env: Env, given: ModelArguments, action_numbers: dict[Hashable, int], strict: bool
) -> ChosenModel:
    if given.state is not None:
        raise InvalidInput("a Simulator's state is the whole environment, so leave out state=")
    rules = Rules(given.unsafe, given.unsafe_step, given.memory, strict)
    dynamics = SimulatedDynamics(given.model, env.unwrapped, action_numbers, rules.functions)
    product = Product(dynamics, rules)
    reader = FunctionReader(env.unwrapped, partial(_simulated_state, dynamics))
    return _from_product(product, reader)._replace(described_env=env.unwrapped, simulator=dynamics)


def _function_or_prism(
    env: Env, given: ModelArguments, limits: SizeLimits, strict: bool
) -> ChosenModel:
    """Prepare a function or a PrismModel. The ModelShield refuses anything else."""
    between = inner_wrappers.wrappers_around(env.unwrapped, env)
    if given.state is None:
        _refuse_delayed_observations(between, strict)
    if strict:
        # The shield cannot tell whether the user's model includes such a wrapper.
        for wrapper in filter(inner_wrappers.repeats_actions, between):
            _warn_of_changed_actions(wrapper, "the model")
    reader = _users_reader(env, given) or ObservationReader(env.unwrapped)

    reads_steps = given.unsafe_step is not None or given.memory is not None
    is_function = callable(given.model)
    if not is_function:
        if reads_steps:
            raise InvalidInput(
                "unsafe_step and memory need a table or a function or a Simulator as the model; "
                "in PRISM, add a module that keeps the memory"
            )
        return ChosenModel(given.model, given.unsafe, product=None, state_reader=reader)
    rules = Rules(given.unsafe, given.unsafe_step, given.memory, strict)
    product = Product(FunctionDynamics(given.model, limits.transitions), rules)
    if reads_steps:
        return _from_product(product, reader)
    # The product has the same states as the function, which is faster to explore directly.
    return ChosenModel(given.model, given.unsafe, product, reader)


def _from_product(product: Product, reader: StateReader) -> ChosenModel:
    return ChosenModel(
        model=product.as_model, unsafe=product.is_unsafe, product=product, state_reader=reader
    )


def _users_reader(env: Env, given: ModelArguments) -> StateReader | None:
    if given.state is None:
        return None
    return FunctionReader(env.unwrapped, partial(call_state_function, given.state))


def _simulated_state(dynamics: SimulatedDynamics, _env: Env, _observation: Any) -> Hashable:
    return dynamics.current_state()


def _warn_of_changed_actions(wrapper: Any, model_name: str) -> None:
    warn_user(
        f"{type(wrapper).__name__} changes actions after the shield has judged them, so "
        f"{model_name} may not be what happens; put it outside the shield, or give a model that "
        "includes it"
    )


def _refuse_delayed_observations(between: list[Any], strict: bool) -> None:
    """A delayed observation looks like a valid state, so no check of a step is sure to catch it."""
    if strict and any(isinstance(each, gymnasium.wrappers.DelayObservation) for each in between):
        raise InvalidInput(
            "the shield reads the state from the observation, and DelayObservation makes that an "
            "old state; put it outside the shield, or pass state="
        )
