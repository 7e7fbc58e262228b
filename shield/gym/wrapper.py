"""A shield around any Gymnasium environment with discrete actions. See docs/models.md.

`import shield` does not load this module, and so not Gymnasium.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, SupportsFloat, TypeVar

import gymnasium
import numpy as np
from numpy.typing import NDArray

from shield.errors import InvalidInput, NoPromise, ShieldError
from shield.models.function import ModelFunction, Rule, raised
from shield.models.graph import DEFAULT_MAX_STATES, Limit
from shield.models.model_shield import ModelShield, Run, probability
from shield.models.prism.model import PrismModel
from shield.models.world import Memory, World
from shield.settings import safest
from shield.step_info import Advice
from shield.values import action_number, flag, in_order, shown

__all__ = ["ShieldWrapper"]

Env = gymnasium.Env[Any, Any]
Info = dict[str, Any]
Kept = TypeVar("Kept")

_REPEATING_WRAPPERS = "RepeatAction", "MaxAndSkipObservation"
_MOST_KEPT = 20_000


class _View(NamedTuple):
    """A verdict by the actions' places in the action space."""

    risk: dict[Any, float]
    advice: Advice
    executed: tuple[int, ...]
    """What is done for each: itself, or the safest."""


class ShieldWrapper(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Replaces a blocked action by the safest. Its `shield` is a ModelShield.

    Without a model, the environment's table `P` is the model. `state(env, observation)` reads the
    model's state from the unwrapped environment; by default it is the observation. `actions` gives
    the model's name of each action in turn; by default it is the action's number.

    With a `budget`, an episode is unsafe with at most that probability. Each step is checked
    against the model: one that it rules out gives a warning, or with `strict` or a budget an error.
    """

    def __init__(
        self,
        env: Env,
        model: ModelFunction | PrismModel | None = None,
        *,
        unsafe: Rule | str | None = None,
        unsafe_step: Rule | None = None,
        memory: Memory | None = None,
        state: Callable[[Any, Any], Any] | None = None,
        actions: Iterable[Hashable] | None = None,
        budget: float | None = None,
        pace: float = 0.5,
        strict: bool = False,
        horizon: int = 15,
        delta: float = 1.0,
        threshold: float = 0.0,
        max_states: int = DEFAULT_MAX_STATES,
    ) -> None:
        if not isinstance(env, gymnasium.Env):
            raise InvalidInput(f"env must be a Gymnasium environment, not {shown(env)}")
        if not isinstance(space := env.action_space, gymnasium.spaces.Discrete):
            raise InvalidInput(f"the action space must be Discrete, not {space}")
        if state is not None and not callable(state):
            raise InvalidInput(
                f"state must be a function of env and observation, not {shown(state)}"
            )
        self._numbers = range(int(space.start), int(space.start + space.n))
        self._names = _names_of(self._numbers if actions is None else actions, len(self._numbers))
        self._budget = None if budget is None else probability("budget", budget)
        self._pace = probability("pace", pace)
        self._strict = flag("strict", strict) or budget is not None
        rules: dict[str, Any] = {"unsafe": unsafe, "unsafe_step": unsafe_step, "memory": memory}
        settings: dict[str, Any] = {
            "horizon": horizon,
            "delta": delta,
            "threshold": threshold,
            "max_states": max_states,
        }
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            model=model,
            state=state,
            actions=self._names,
            budget=budget,
            pace=pace,
            strict=strict,
            **rules,
            **settings,
            _disable_deepcopy=True,
        )
        gymnasium.Wrapper.__init__(self, env)
        self._read_state = state or (_table_state if model is None else _observation)
        self._world = world = _world_of(env, model, Limit.checked(max_states), **rules)
        shielded: Any = (world.model, world.unsafe) if world else (model, unsafe)
        self.shield = ModelShield(*shielded, **settings)
        self._inner = env.unwrapped
        self._time_limit = min(
            (w._max_episode_steps for w in _wrappers(env, gymnasium.wrappers.TimeLimit)),
            default=None,
        )
        self._autoreset = next(_wrappers(env, gymnasium.wrappers.Autoreset), None)
        self._checked_steps: dict[Hashable, tuple[Hashable, Hashable]] = {}
        self._views: dict[Hashable, _View] = {}
        self._has_warned = False
        self._idle = _view_of(self._names, {}, self._names, 0)
        self._view, self._under_way, self._elapsed = self._idle, False, 0
        self._place: Hashable = None
        self._run: Run | None = None

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Any, Info]:
        self._view, self._under_way = self._idle, False
        observation, info = self.env.reset(seed=seed, options=options)
        return observation, self._begin(observation, info)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, Info]:
        view, under_way, first = self._view, self._under_way, self._numbers.start
        restarts = self._autoreset is not None and self._autoreset.autoreset
        if not (under_way or restarts):
            raise gymnasium.error.ResetNeeded("there is no episode in progress: call reset()")
        asked = action_number(action, first, self._numbers.stop - 1) - first
        done = view.executed[asked]
        # If anything below fails, this verdict must not serve for another state.
        self._view, self._under_way = self._idle, False
        observation, reward, terminated, truncated, info = self.env.step(first + done)
        if restarts:
            return observation, reward, terminated, truncated, self._begin(observation, info)
        self._elapsed, wrong = self._elapsed + 1, False
        try:
            wrong = not self._follow(self._names[done], observation, reward, terminated)
            if not terminated:
                self._view = self._judge(may_end=truncated)
        except ShieldError as error:
            # A model need not know the state in which an episode ends, unless it is held to it.
            if self._strict or not (terminated or truncated):
                raise
            self._complain(str(error))
            wrong = True
        self._under_way = not (terminated or truncated)
        info = self._with_advice(info, wrong, first + done, done != asked)
        return observation, reward, terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions would be taken as they are. All, when there is nothing to decide."""
        return self._view.advice.mask()

    def close(self) -> None:
        self._view, self._under_way = self._idle, False
        self.shield.close()
        super().close()

    def _begin(self, observation: Any, info: Info) -> Info:
        state, self._elapsed = self.shield._admit(self._state_of(observation)), 0
        self._place = self._world.first_place(state) if self._world else state
        if self._budget is not None:
            self._run = self.shield._start(self._place, self._budget, self._time_limit, self._pace)
        self._view, self._under_way = self._judge(may_end=False), True
        return self._with_advice(info, False)

    def _state_of(self, observation: Any) -> Any:
        try:
            return self._read_state(self._inner, observation)
        except Exception as error:
            raise raised("state", observation, error) from error

    def _follow(self, action: Hashable, observation: Any, reward: Any, terminated: bool) -> bool:
        """Go to the state that was seen. False if the model rules it out."""
        before, world, given = self._place, self._world, self._state_of(observation)
        paid = float(reward) if world and world.reads_rewards else None
        state = self.shield._admit(given)
        step = before, action, state, paid, bool(terminated)
        if not (known := self._checked_steps.get(step)):
            known = world.follow(*step) if world else (state, state)
            if not self._run and not self.shield._solver.leads_to(before, action, known[0]):
                self._place = known[1]
                self._complain(self._ruled_out(before, action, given))
                return False
            _keep(self._checked_steps, step, known)
        successor, self._place = known
        if self._run:
            if not (run := self._run._after(action, successor)):
                raise InvalidInput(self._ruled_out(before, action, given))
            self._run = run if run._budget < 1 or terminated else self._run_anew()
        return True

    def _ruled_out(self, place: Hashable, action: Hashable, seen: object) -> str:
        return (
            f"the model is not the world: in {self.shield._solver.source.shown(place)}, action "
            f"{shown(action)} led to {shown(seen)}, which the model rules out"
        )

    def _complain(self, fault: str) -> None:
        if self._strict:
            raise InvalidInput(fault)
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"{fault}. Its risks may be too low; see info['model_wrong']", stacklevel=4
            )

    def _run_anew(self) -> Run:
        """The promise is spent, as after an unsafe state. The episode's rest gets a new one."""
        assert self._budget is not None
        steps = self._time_limit and max(1, self._time_limit - self._elapsed)
        try:
            return self.shield._start(self._place, self._budget, steps, self._pace)
        except NoPromise as refusal:
            return self.shield._start(self._place, refusal.least, steps, self._pace)

    def _judge(self, may_end: bool) -> _View:
        risk, allowed, horizon = (
            self._run._advise() if self._run else self.shield._advise(self._place)
        )
        # The shield remembers its answers, so the same risks are the same object.
        view = self._views.get(key := (id(risk), allowed, horizon))
        if view and view.risk is risk:
            return view
        if risk:
            return _keep(self._views, key, _view_of(self._names, risk, allowed, horizon))
        if may_end:
            return self._idle
        place = self.shield._solver.source.shown(self._place)
        raise InvalidInput(f"the model has no action in {place}, but the episode goes on")

    def _with_advice(
        self, inner: Info, wrong: bool, executed: int | None = None, corrected: bool = False
    ) -> Info:
        info = {**inner, **self._view.advice.info(executed, corrected), "model_wrong": wrong}
        if "action_mask" in inner:
            info["env_action_mask"] = inner["action_mask"]
        if self._run:
            info["budget"] = self._run._budget
        return info


def _keep(memory: dict[Hashable, Kept], key: Hashable, value: Kept) -> Kept:
    if len(memory) >= _MOST_KEPT:
        memory.clear()
    memory[key] = value
    return value


def _view_of(
    names: tuple[Hashable, ...], risk: dict[Any, float], allowed: tuple[Any, ...], horizon: int
) -> _View:
    if foreign := [name for name in risk if name not in names]:
        raise InvalidInput(
            f"the model's action {shown(foreign[0])} is none of the environment's "
            f"{shown(names)}; name them in order with actions="
        )
    fallback = names.index(safest(risk, allowed)) if risk else 0
    executed = tuple(index if name in allowed else fallback for index, name in enumerate(names))
    return _View(risk, Advice(names, allowed, risk, horizon), executed)


def _names_of(actions: object, count: int) -> tuple[Hashable, ...]:
    what = f"actions must be {count} different names in order"
    names = in_order(what, actions)
    with suppress(TypeError):
        if len(names) == len(set(names)) == count:
            return names
    raise InvalidInput(f"{what}, not {shown(names)}")


def _world_of(
    env: Env, model: Any, limit: Limit, unsafe: Any, unsafe_step: Any, memory: Any
) -> World | None:
    """None if the model serves as it is."""
    if unsafe is None and unsafe_step is None:
        raise InvalidInput("say what is unsafe: give unsafe, unsafe_step or both")
    if model is not None:
        if unsafe_step is None and memory is None:
            return None
        if not callable(model):
            raise InvalidInput(
                "unsafe_step and memory need a table or a function as the model; "
                "in PRISM, add a module that keeps the memory"
            )
        return World(None, model, unsafe, unsafe_step, memory, limit.transitions)
    if (table := getattr(env.unwrapped, "P", None)) is None:
        raise InvalidInput("this environment has no table P, so the shield needs a model")
    world = World(table, None, unsafe, unsafe_step, memory, limit.transitions)
    for wrapper in _wrappers(env, gymnasium.Wrapper):
        name = type(wrapper).__name__
        if isinstance(wrapper, gymnasium.ActionWrapper) or name in _REPEATING_WRAPPERS:
            warnings.warn(
                f"{name} changes actions after the shield has judged them, so the table P may not "
                "be what happens; put it outside the shield, or give a model that includes it",
                stacklevel=3,
            )
    if world.sees_no_danger():
        warnings.warn(
            "no step of the table P leads to an unsafe state, so nothing will be blocked; "
            "if the danger is a step, as on CliffWalking, name it with unsafe_step",
            stacklevel=3,
        )
    return world


def _wrappers(env: Env, kind: type[Any]) -> Iterator[Any]:
    while isinstance(env, gymnasium.Wrapper):
        if isinstance(env, kind):
            yield env
        env = env.env


def _observation(_env: Env, observation: Any) -> Any:
    return observation


def _table_state(env: Env, observation: Any) -> Any:
    """Gymnasium's own tables keep it as `s`, whatever a wrapper makes of the observation."""
    return getattr(env, "s", observation)
