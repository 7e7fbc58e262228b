"""Follow an environment's real episodes through the model, and check each step against it.

A shield's risks are only as good as its model. So after every real step, the follower checks that
the model allows for the step, and that the user's rules still say what they said when the shield
explored it. Under a budget, the follower also carries the run along.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from shield.errors import InvalidInput, NoPromise
from shield.models.decision import Decision
from shield.models.environment.dynamics import Transition
from shield.models.environment.product import FollowedStep, Product, stands_for_unsafe_step
from shield.models.environment.shield import EnvironmentShield
from shield.models.limits import MAX_KEPT_BYTES
from shield.models.promise import Terms
from shield.models.run import RunState
from shield.models.simulator import SimulatedDynamics
from shield.models.user_code import ask_rule
from shield.values import shown
from shield.warning import warn_user

StepResult = tuple[Any, Any, bool, bool, dict[str, Any]]
"""The observation, the reward, `terminated`, `truncated` and `info`."""

_MAX_KNOWN_STEPS = 20_000
"""How many real steps are cached together with their translation into the model."""


class BudgetSettings(NamedTuple):
    """The wrapper's arguments about a budget, checked."""

    budget: float
    pace: float
    steps: int | None
    timed: bool
    accepts_least: bool
    """Whether the user has passed `if_no_promise="least"`."""


class EpisodeFollower:
    """Knows the model's state of the current episode, and the run if there is a budget.

    Attributes:
        env_state: The environment's state, without the memory of a rule. Like every state that is
            passed in, it has been *checked*: validated, and put into the form the model stores.
        steps_taken: How many steps the episode has had.
        run: The run of the episode, or None without a budget.
        promised: Whether the episode began with the budget that was asked for.
    """

    def __init__(
        self,
        shield: EnvironmentShield,
        product: Product | None,
        settings: BudgetSettings | None,
        strict: bool,
    ) -> None:
        """The product is None for a PRISM model. With `strict`, a wrong model is an error.

        With a budget, `strict` must be true: a run cannot follow a step that its model lacks.
        """
        self._shield, self._product, self._settings = shield, product, settings
        self._strict = strict
        dynamics = product.dynamics if product else None
        self._simulator = dynamics if isinstance(dynamics, SimulatedDynamics) else None
        # The shield remembers what `unsafe` has said. If the rule reads something outside the
        # state, such as a map that has changed, asking it again about real steps can show that.
        # With a Simulator the state is the whole environment, and asking would need a costly copy.
        self._rule_to_ask_again = product.rules.unsafe if product and not self._simulator else None
        self._known_steps: dict[Hashable, FollowedStep] = {}
        self._has_warned_of_wrong_model = self._has_warned_of_least = False
        self.env_state: Any = None
        self._state: Hashable = None  # The same, together with the rule's memory if it has one.
        self.steps_taken, self.promised = 0, False
        self.run: RunState | None = None

    def refresh(self) -> None:
        """End the current run, and make the shield forget what it has explored if necessary.

        That is necessary if the dynamics have changed, or if a Simulator's stored states take too
        much memory.
        """
        self.run = None
        has_changed = self._product is not None and self._product.dynamics.refresh()
        if has_changed or (self._simulator and self._simulator.stored_bytes > MAX_KEPT_BYTES):
            self._shield.forget()
            self._known_steps.clear()

    def begin(self, env_state: Hashable) -> None:
        """Begin an episode in a checked state. With a budget, this starts a run."""
        self.env_state, self.steps_taken = env_state, 0
        self._state = self._product.first_state(env_state) if self._product else env_state
        settings = self._settings
        if settings is None:
            return
        try:
            self.run, self.promised = self._start_run(settings.budget, settings.steps), True
        except NoPromise as refusal:
            if not settings.accepts_least:
                raise NoPromise(f"{refusal}{_hints(settings)}", refusal.least) from None
            if not self._has_warned_of_least:
                self._has_warned_of_least = True
                consequence = "Such episodes get the least budget that can be promised"
                warn_user(f"{refusal}. {consequence}; see info['promised']")
            self.run, self.promised = self._start_run(refusal.least, settings.steps), False

    def decision(self) -> Decision:
        """Judge the actions of the current state."""
        return self.run.decision() if self.run else self._shield.decision(self._state)

    def describe_state(self) -> str:
        """Return a short text about the current state, for an error message."""
        return (self._product or self._shield.source).describe(self._state)

    def follow_change_between_steps(self, env_state: Any) -> None:
        """React to a change of the state, or of the transition table `P`, between two steps.

        Such a change means that the model is wrong. With `strict`, and so always with a budget,
        this method raises InvalidInput. Otherwise it warns, and the episode goes on from the given
        state.
        """
        if env_state == self.env_state:
            change = f"its table was edited in the middle of an episode, at {self.describe_state()}"
        else:
            change = f"its state was changed from {self.describe_state()} without a step"
            if self._simulator:
                change += f". {self._simulator.explain_change(self.env_state, env_state)}"
        self.report_wrong_model(f"the model is not the environment: {change}")
        self.refresh()
        self.env_state = env_state
        self._state = self._product.moved_to(self._state, env_state) if self._product else env_state

    def out_of_steps_error(self) -> InvalidInput:
        """Return the error for an episode that has outlasted its timed promise."""
        assert self._settings
        return InvalidInput(
            f"the budget was promised for {self._settings.steps:,} steps, and the episode goes on "
            "past them; call reset(), or give the episode's real length as steps="
        )

    def follow(
        self,
        action: Hashable,
        env_state: Hashable,
        result: StepResult,
        interference: str | None = None,
    ) -> bool:
        """Go on by a real step, and return whether it agrees with the model.

        Args:
            action: The model's name for the action that was executed.
            env_state: The checked state that the step has led to.
            result: What the environment's `step` has returned.
            interference: How a wrapper has changed the step, if one has. The model is then wrong,
                even if the step happens to be one that it has.
        """
        terminated = bool(result[2])
        known = self._known_steps.get((self._state, action, env_state, terminated))
        successor, next_state = known or self._step_of_the_model(action, env_state, result)

        # `unsafe_in_model` is None if the action cannot lead to this successor in the model.
        next_run = None
        if self.run:
            next_run, unsafe_in_model = self.run.after(action, successor) or (None, None)
        else:
            unsafe_in_model = self._shield.look_up_step(self._state, action, successor)

        fault = None
        if unsafe_in_model is None:
            fault = self._ruled_out(action, env_state)
        elif self._rule_to_ask_again:
            unsafe_now = ask_rule(self._rule_to_ask_again, env_state)
            # After an unsafe step, the model calls even a safe state unsafe. That is no fault.
            if unsafe_now != unsafe_in_model and not stands_for_unsafe_step(successor):
                fault = _changed_rule(env_state, unsafe_now)
        if interference:
            fault = f"{fault or 'the model is not the environment'}: {interference}"
        if fault:
            self.report_wrong_model(fault)

        self.env_state, self._state = env_state, next_state
        self.steps_taken += 1
        if next_run:
            # A budget is an upper limit on a probability, so a budget of 1 promises nothing.
            promise_is_over = next_run.budget >= 1 and not terminated
            self.run = self._run_for_the_rest() if promise_is_over else next_run
        return fault is None

    def report_wrong_model(self, fault: str) -> None:
        """Raise InvalidInput if the model must be right. Otherwise warn, the first time only."""
        if self._strict:
            raise InvalidInput(fault)
        if not self._has_warned_of_wrong_model:
            self._has_warned_of_wrong_model = True
            consequence = "The risks may be too low; see info['model_wrong']"
            warn_user(f"{fault}. {consequence}")

    def _start_run(self, budget: float, steps: int | None) -> RunState:
        assert self._settings
        terms = Terms(budget, steps, self._settings.pace, self._settings.timed)
        return self._shield.start_run(self._state, terms, self.describe_state)

    def _run_for_the_rest(self) -> RunState:
        """Start a new run for the rest of an episode whose promise is over.

        A promise is over once the run's budget has risen to 1, which would allow every action. This
        happens in an unsafe state, in a state that is certain to lead to one, and in a state that
        could not be explored. The new run keeps the agent shielded. It gets the budget that the
        user has asked for or, if that cannot be promised, the least budget that can.
        """
        assert self._settings
        steps = self._settings.steps
        # The last state of an episode needs a mask too, so a new run covers at least one step.
        steps_left = None if steps is None else max(1, steps - self.steps_taken)
        try:
            return self._start_run(self._settings.budget, steps_left)
        except NoPromise as refusal:
            return self._start_run(refusal.least, steps_left)

    def _step_of_the_model(
        self, action: Hashable, env_state: Hashable, result: StepResult
    ) -> FollowedStep:
        """Translate a real step into the model, and remember the result if it can come again."""
        product = self._product
        if product is None:
            return FollowedStep(env_state, env_state)
        observation, reward, terminated, _, info = result
        terminated = bool(terminated)
        seen = Transition(1.0, env_state, reward, terminated, observation, info)
        step = product.follow(self._state, action, seen)
        # A rule about steps is asked every time. A Simulator's states are too large to keep here.
        if not product.rules.reads_steps and not self._simulator:
            if len(self._known_steps) >= _MAX_KNOWN_STEPS:
                self._known_steps.clear()
            self._known_steps[self._state, action, env_state, terminated] = step
        return step

    def _ruled_out(self, action: Hashable, env_state: Any) -> str:
        """Describe a step that the model does not have."""
        if self._simulator:
            explanation = self._simulator.explain_mismatch(self.env_state, action, env_state)
            return f"the real step of action {shown(action)} is not a simulated one. {explanation}"
        before, after = self.describe_state(), self._shield.source.describe(env_state)
        fault = (
            f"the model is not the environment: in {before}, action {shown(action)} led to "
            f"{after}, which the model rules out"
        )
        if self._product and self._product.rules.reads_steps:
            fault += ", or about which a rule now answers differently than before"
        return fault


def _changed_rule(env_state: Hashable, is_unsafe_now: bool) -> str:
    """Describe how `unsafe` has contradicted its earlier answer."""
    then, now = ("safe", "unsafe") if is_unsafe_now else ("unsafe", "safe")
    return (
        f"the model is not the environment: the rule called the state {shown(env_state)} {then} "
        f"when the shield explored it, and calls it {now} now. A rule may depend only on the "
        "state, so put whatever can change into the state, or use a Simulator"
    )


def _hints(settings: BudgetSettings) -> str:
    """Say which arguments of the wrapper can help with a start that cannot be promised."""
    hints = ". To go on with the least budget that can be promised, pass if_no_promise='least'"
    if settings.steps is None:
        hints += (
            ". To limit the steps, pass steps=, or put the TimeLimit inside the shield, which "
            "cannot see one outside it"
        )
    return hints
