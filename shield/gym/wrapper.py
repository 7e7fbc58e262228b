"""The Gymnasium wrapper. It speaks Gymnasium's interface, and leaves the model to other files."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any, Literal, NamedTuple, SupportsFloat

import gymnasium
import numpy as np
from numpy.typing import NDArray

from shield.errors import InvalidInput, ModelTooLarge, NoPromise, ShieldError
from shield.gym import inner_wrappers
from shield.gym.inner_wrappers import Env, RecordedStep
from shield.gym.model_choice import ModelArguments, choose_model
from shield.gym.state_readers import UNCHANGED, FunctionReader, StateFunction
from shield.models.decision import Decision
from shield.models.environment.episode import BudgetSettings, EpisodeFollower
from shield.models.environment.rules import Memory
from shield.models.environment.shield import EnvironmentShield
from shield.models.limits import DEFAULT_MAX_STATES, SizeLimits
from shield.models.model_shield import checked_probability, checked_steps
from shield.models.prism.model import PrismModel
from shield.models.promise import require_steps_if_timed
from shield.models.simulator import Simulator
from shield.models.user_code import ModelFunction, Rule
from shield.settings import safest
from shield.step_info import Advice
from shield.values import action_number, flag, in_order, one_of, shown

Info = dict[str, Any]

_MAX_CACHED_DECISIONS = 20_000


class _Guidance(NamedTuple):
    """A decision in terms of the action space."""

    advice: Advice
    """The mask and the risks, for `info`."""
    replacements: tuple[tuple[int, Hashable], ...]
    """For each action in turn, the number and the name of the action to execute: the same one if
    it is allowed, or else the safest."""


class ShieldWrapper(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Shields an environment: an action that is too risky is replaced by the safest one.

    The allowed actions are in `info["action_mask"]` and in `action_masks()`. With a `budget`, an
    episode is unsafe with at most that probability. Without one, each step is judged on its own,
    within a horizon. Every real step is checked against the model.

    Args:
        env: A Gymnasium environment with a Discrete action space.
        model: A `Simulator`, a model function as for ModelShield, or a `PrismModel`. By default
            it is the environment's table `P`.
        unsafe: A function that says whether a state is unsafe. For a PrismModel, it is the name of
            a label or an expression.
        unsafe_step: A function that says whether a step is unsafe. A step has the attributes
            `state`, `action`, `after` and `memory`. With a table or a Simulator it also has
            `reward` and `terminated`, and with a Simulator `observation` and `info`.
        memory: `(start, update)`, for a rule that depends on the past. `update(step)` returns the
            next memory, which may be any hashable value.
        state: `state(env, observation)` returns the model's state; `env` is unwrapped. By default
            the state is the observation, or for a table the environment's attribute `s`.
        actions: The model's name for each of the environment's actions, in order. By default the
            names are the actions' numbers.
        budget: The largest acceptable probability that an episode is ever unsafe.
        pace: The share of the spare budget that one step may spend. The spare budget is the
            current budget minus the risk of the safest action.
        timed: By default the shield tries to keep the budget for ever, and keeps it for `steps`
            steps only if it cannot. If `timed` is true, it always keeps it for `steps` steps only.
        steps: The length of an episode. By default it comes from a TimeLimit inside the shield.
        if_no_promise: What `reset` does if the budget cannot be kept from the start. "raise"
            raises NoPromise. "least" gives the episode the least budget that can be kept.
        strict: If true, a step that contradicts the model is an error and not a warning. With a
            budget or a Simulator it always is.
        horizon: How many steps the shield looks ahead, without a budget.
        delta: Without a budget, an action is allowed if `delta` times its risk is at most the
            least risk.
        threshold: Without a budget, an action whose risk is at most this is allowed too.
        max_states: The largest number of states that the shield explores and remembers.

    Attributes:
        shield: The ModelShield that does the work. Its `horizon`, `delta` and `threshold` may be
            changed at any time. The current mask stays, and the next state is judged by the new
            values.

    Raises:
        InvalidInput: An argument is not valid, or the environment has no table and no model.
        EngineFailure: The model is a PrismModel, and Storm is missing or has failed.
    """

    def __init__(
        self,
        env: Env,
        model: Simulator | ModelFunction | PrismModel | None = None,
        *,
        unsafe: Rule | str | None = None,
        unsafe_step: Rule | None = None,
        memory: Memory | None = None,
        state: StateFunction | None = None,
        actions: Iterable[Hashable] | None = None,
        budget: float | None = None,
        pace: float = 0.5,
        timed: bool = False,
        steps: int | None = None,
        if_no_promise: Literal["raise", "least"] = "raise",
        strict: bool = False,
        horizon: int = 15,
        delta: float = 1.0,
        threshold: float = 0.0,
        max_states: int = DEFAULT_MAX_STATES,
    ) -> None:
        self._numbers = _action_numbers(env)
        self._names = _action_names(actions, self._numbers)
        given = ModelArguments(model, unsafe, unsafe_step, memory, state)
        # Gymnasium records the arguments so that `gymnasium.make(env.spec)` can repeat this call.
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            **given._asdict(),
            actions=self._names,
            budget=budget,
            pace=pace,
            timed=timed,
            steps=steps,
            if_no_promise=if_no_promise,
            strict=strict,
            horizon=horizon,
            delta=delta,
            threshold=threshold,
            max_states=max_states,
            _disable_deepcopy=True,
        )
        gymnasium.Wrapper.__init__(self, env)

        budget_settings = _budget_settings(env, budget, pace, timed, steps, if_no_promise)
        self._strict = flag("strict", strict) or budget is not None or isinstance(model, Simulator)
        self._number_of = dict(zip(self._names, self._numbers, strict=True))
        limits = SizeLimits.from_max_states(max_states)
        chosen = choose_model(env, given, self._number_of, limits, self._strict)
        self.shield = EnvironmentShield(
            chosen.model, chosen.unsafe, horizon, delta, threshold=threshold, max_states=max_states
        )
        if chosen.simulator and chosen.product:
            self.shield.use_depth_first_solver(chosen.product)
        self._follower = EpisodeFollower(self.shield, chosen.product, budget_settings, self._strict)
        self._state_reader = chosen.state_reader
        self._check_state = self.shield.source.checked_state
        self._table, self._simulator = chosen.table, chosen.simulator

        described = chosen.described_env
        must_record = described is not None and inner_wrappers.may_change_steps(described, env)
        self._recorded_env = described if must_record else None
        self._autoreset = inner_wrappers.find_wrapper(env, gymnasium.wrappers.Autoreset)
        self._guidance_cache: dict[Decision, _Guidance] = {}
        # Between episodes there is nothing to decide, so every action passes.
        self._idle = _guidance_for(
            Decision(risk={}, allowed=self._names, horizon=0), self._number_of
        )
        self._guidance: _Guidance = self._idle
        self._in_episode = False
        # Whether the state or the table was changed since the last step. This is remembered because
        # `action_masks` may notice the change first, and the next `info` must still report it.
        self._changed_between_steps = False

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        """Reset the environment, and judge the actions of its first state.

        Args:
            seed: Passed on to the environment.
            options: Passed on to the environment.

        Returns:
            The observation, and the environment's `info` with the shield's keys added.

        Raises:
            NoPromise: The budget cannot be kept from this start.
            InvalidInput: The model or a rule has failed.
            ModelTooLarge: The states within the horizon exceed a limit.
            EngineFailure: Storm has failed.
        """
        self._leave_episode()
        observation, info = self.env.reset(seed=seed, options=options)
        return observation, self._after_reset(observation, info)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, Info]:
        """Execute the action if it is allowed, and the safest action if it is not.

        Args:
            action: An action of the action space.

        Returns:
            The environment's five results. Its `info` has the shield's keys added.

        Raises:
            InvalidInput: The action is not valid, the model or a rule has failed, a timed promise
                has run out, or the step contradicts a model that must be right.
            ModelTooLarge: The states within the horizon exceed a limit.
            EngineFailure: Storm has failed.
            gymnasium.error.ResetNeeded: No episode is in progress. An error of the model or the
                environment ends the episode too.
        """
        first, follower = self._numbers.start, self._follower
        if type(action) is not int or action not in self._numbers:
            action = action_number(action, first, self._numbers.stop - 1)
        if self._autoreset is not None and self._autoreset.autoreset:
            self._leave_episode()
            observation, reward, terminated, truncated, info = self.env.step(action)
            return observation, reward, terminated, truncated, self._after_reset(observation, info)
        if not self._in_episode:
            raise gymnasium.error.ResetNeeded("there is no episode in progress: call reset()")

        was_changed = self._catch_up_with_changes()
        if follower.run and follower.run.steps == 0:  # The promise has no step left.
            raise follower.out_of_steps_error()
        executed, name = self._guidance.replacements[action - first]
        # If anything below fails, the old guidance must not serve for another state.
        self._guidance, self._in_episode = self._idle, False
        if self._recorded_env is None:
            recorded, result = None, self.env.step(executed)
        else:
            recorded = inner_wrappers.recorded_step(self.env, executed, self._recorded_env)
            result = recorded.result
        observation, reward, terminated, truncated, info = result

        try:
            state = self._checked(self._state_reader.read(observation, False))
            if recorded is None:
                model_is_right = follower.follow(name, state, result)
            else:
                model_is_right = self._follow_recorded(executed, name, state, recorded)
            if not terminated:
                self._guidance = self._judge(is_last_state=truncated)
        except ShieldError as error:
            # Many models leave out the state in which an episode ends. No action follows that
            # state, so an error about it is only a warning, unless the wrapper is strict.
            if self._strict or not (terminated or truncated):
                self._add_simulator_advice(error)
                raise
            follower.report_wrong_model(str(error))
            model_is_right = False
        self._in_episode, self._changed_between_steps = not (terminated or truncated), False
        info = self._info(info, executed, executed != action, was_changed or not model_is_right)
        return observation, reward, terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Say which actions are allowed now.

        Returns:
            True for each action that `step` would execute as it is. Before the first reset, and
            after an episode has terminated, all are True.
        """
        if self._in_episode:
            self._catch_up_with_changes()
        return self._guidance.advice.mask()

    def close(self) -> None:
        """Close the environment, and stop Storm's worker process if there is one."""
        self._leave_episode()
        self.shield.close()
        super().close()

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        """Restore a wrapper that was pickled or deep-copied."""
        vars(self).update(attributes)
        if self._simulator:  # Its states refer to the original, so the episode cannot go on.
            self._leave_episode()

    def _leave_episode(self) -> None:
        self._guidance, self._in_episode = self._idle, False

    def _after_reset(self, observation: Any, info: Info) -> Info:
        self._follower.refresh()
        self._begin_episode(self._checked(self._state_reader.read(observation, is_start=True)))
        # No action has been executed yet. This number says so, as it is never a valid action.
        no_action = -1 if -1 not in self._numbers else self._numbers.start - 1
        return self._info(info, no_action, corrected=False, model_wrong=False)

    def _begin_episode(self, state: Hashable) -> None:
        try:
            self._follower.begin(state)
            self._guidance = self._judge(is_last_state=False)
        except ShieldError as error:
            self._add_simulator_advice(error)
            raise
        self._in_episode, self._changed_between_steps = True, False

    def _catch_up_with_changes(self) -> bool:
        """Judge again if the state, or its row of the table, has changed since the last step.

        Before an episode's first step, such a change begins the episode anew. Later it means that
        the model is wrong, which is a warning or an error.

        Returns:
            Whether the model has been wrong in this way since the last step.
        """
        follower, state = self._follower, self._state_reader.read_again()
        state = follower.env_state if state is UNCHANGED else self._checked(state)
        if state == follower.env_state and not (self._table and self._table.has_changed_at(state)):
            return self._changed_between_steps
        self._leave_episode()
        if follower.steps_taken == 0:
            # This is how users choose a start of their own, so the episode simply begins there.
            follower.refresh()
            self._begin_episode(state)
        else:
            follower.follow_change_between_steps(state)
            self._guidance = self._judge(is_last_state=False)
            self._in_episode = self._changed_between_steps = True
        return self._changed_between_steps

    def _checked(self, given_state: Any) -> Hashable:
        """Validate a state that the reader has given, and put it into the form the model stores."""
        try:
            return self._check_state(given_state)
        except InvalidInput as error:
            if isinstance(self._state_reader, FunctionReader):  # The user has passed state=.
                raise
            raise InvalidInput(
                f"{error}. The shield takes the observation (or, for a table, the attribute s) as "
                "the model's state, unless you pass state=, a function of the environment and the "
                "observation that returns the state"
            ) from None

    def _follow_recorded(
        self, number: int, name: Hashable, state: Hashable, step: RecordedStep
    ) -> bool:
        """Follow a step that has passed through other wrappers. False means a wrong model."""
        # A table may know an action by its name. A Simulator gives the environment the number.
        interference = step.interference(number, number if self._simulator else name)
        if interference and self._simulator:
            raise InvalidInput(f"a Simulator describes the bare environment, but {interference}")
        # The rules are about the environment that the model describes, so they get its reward.
        result = step.inner_steps[-1].result if step.inner_steps else step.result
        return self._follower.follow(name, state, result, interference)

    def _judge(self, is_last_state: bool) -> _Guidance:
        """Return the guidance for the current state. Only the last state may have no action."""
        decision = self._follower.decision()
        guidance = self._guidance_cache.get(decision)
        if guidance is not None:
            return guidance
        if not decision.allowed:
            if is_last_state:
                return self._idle
            state = self._follower.describe_state()
            raise InvalidInput(f"the model has no action in {state}, but the episode goes on")
        if len(self._guidance_cache) >= _MAX_CACHED_DECISIONS:
            self._guidance_cache.clear()
        guidance = self._guidance_cache[decision] = _guidance_for(decision, self._number_of)
        return guidance

    def _info(self, inner: Info, executed: int, corrected: bool, model_wrong: bool) -> Info:
        """Add the shield's keys to the inner `info`. They are the same after a reset and a step."""
        info = self._guidance.advice.added_to(inner, executed, corrected)
        info["model_wrong"] = model_wrong
        if "action_mask" in inner:
            info["env_action_mask"] = inner["action_mask"]
        follower = self._follower
        if follower.run:
            info["budget"] = follower.run.budget
            info["promised"] = follower.promised
        return info

    def _add_simulator_advice(self, error: ShieldError) -> None:
        """If a Simulator has too many states, it may know which attribute is to blame."""
        if self._simulator and isinstance(error, ModelTooLarge | NoPromise):
            advice = self._simulator.advice()
            if advice:
                error.args = (f"{error}. {advice}",)


def _action_numbers(env: object) -> range:
    if not isinstance(env, gymnasium.Env):
        raise InvalidInput(f"env must be a Gymnasium environment, not {shown(env)}")
    space = env.action_space
    if not isinstance(space, gymnasium.spaces.Discrete):
        raise InvalidInput(f"the action space must be Discrete, not {space}")
    return range(int(space.start), int(space.start + space.n))


def _action_names(actions: object, numbers: range) -> tuple[Hashable, ...]:
    expected = f"actions must be {len(numbers)} different names in order"
    names = in_order(expected, numbers if actions is None else actions)
    with suppress(TypeError):  # A name is not hashable.
        if len(names) == len(set(names)) == len(numbers):
            return names
    raise InvalidInput(f"{expected}, not {shown(names)}")


def _budget_settings(
    env: Env, budget: object, pace: object, timed: object, steps: object, if_no_promise: object
) -> BudgetSettings | None:
    """Check the arguments about a budget. The result is None if there is no budget."""
    checked_pace, is_timed = checked_probability("pace", pace), flag("timed", timed)
    length = checked_steps(steps)
    accepts_least = one_of("if_no_promise", if_no_promise, ("raise", "least")) == "least"
    if budget is None:
        if is_timed or length or accepts_least:
            raise InvalidInput("timed, steps and if_no_promise have no effect without a budget")
        return None
    length = length or inner_wrappers.time_limit(env)
    require_steps_if_timed(
        is_timed,
        length,
        "pass steps=, or put the TimeLimit inside the shield, which cannot see one outside it",
    )
    checked_budget = checked_probability("budget", budget)
    return BudgetSettings(checked_budget, checked_pace, length, is_timed, accepts_least)


def _guidance_for(decision: Decision, number_of: dict[Hashable, int]) -> _Guidance:
    risk, allowed, names = decision.risk, decision.allowed, tuple(number_of)
    for name in risk:
        if name not in names:
            raise InvalidInput(
                f"the model's action {shown(name)} is none of the environment's {shown(names)}; "
                "name them in order with actions="
            )
    executed_names = [name if name in allowed else safest(risk, allowed) for name in names]
    replacements = tuple((number_of[name], name) for name in executed_names)
    return _Guidance(Advice(names, allowed, risk, decision.horizon), replacements)
