"""The words for the shield's work at a crossing: in the panel, the program viewer and the log.

Every figure in them comes from the `Computation` that the shield measured.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from game.ui.drawing.game_scene import Overlay
from game.ui.drawing.wording import counted
from shield.computation import Computation
from shield.settings import Settings

Status = Literal["to come", "under way", "done", "skipped"]


class Step(NamedTuple):
    """One stage of the shield's work, as a row of the panel shows it."""

    title: str
    detail: str
    status: Status


def writing_step(work: Computation) -> Step:
    """Describe the first stage, in which the near future becomes a model."""
    title = "Write a PRISM program" if work.engine == "storm" else "Build a model"
    if work.stage == "starting":
        return Step(title, f"waiting for {engine_name(work)}", "to come")
    if work.stage == "writing":
        return Step(title, "writing" if work.engine == "storm" else "building", "under way")
    if not work.programs:
        return Step(title, "not needed: every way has an escape route", "skipped")
    program = work.programs[0]
    if program is None:  # There is a model, but numpy built it without a program.
        return Step(title, "numpy needs no PRISM program for it", "done")
    if len(work.programs) > 1:
        return Step(title, f"{len(work.programs)} programs, with one rival in each", "done")
    lines = counted(program.count("\n"), "line")
    return Step(title, f"{lines} describe what can happen next", "done")


def solving_step(work: Computation) -> Step:
    """Describe the second stage, in which the model is solved."""
    is_storm = work.engine == "storm"
    title = "Check it with Storm, a model checker" if is_storm else "Solve it with numpy"
    if work.verdict is None:
        if work.stage == "solving":
            return Step(title, "checking" if is_storm else "solving", "under way")
        return Step(title, "", "to come")
    if not work.programs:
        took = duration(work.verdict.seconds)
        return Step(title, f"not needed: routes found in {took}", "skipped")
    return Step(title, _states_and_time(work, "possible game state"), "done")


def model_size(work: Computation | None) -> str:
    """Give a solved model's size in a few words, for a seat whose stages are not shown."""
    if not (work and work.verdict):
        return ""
    return counted(work.verdict.states, "state") if work.programs else "no model"


def look_ahead(horizon_used: int, horizon: int) -> str:
    """Say how far the shield looks, in words that continue "Green's next crossing"."""
    if horizon_used < horizon:
        return f"and {counted(horizon_used, 'round')}, not {horizon}"
    return f"and {counted(horizon, 'round')} beyond it"


def changed_rules(settings: Settings) -> tuple[str, ...]:
    """Say what delta and the threshold allow. A setting that has its default gets no sentence."""
    if settings.delta == 0:
        return ("With delta 0, no way is blocked for its risk.",)
    rules = []
    if settings.delta < 1:
        factor = f"{round(1 / settings.delta, 2):g}"
        rules.append(
            f"With delta {settings.delta:g}, a way may be {factor} times as risky as the safest."
        )
    if settings.threshold:
        percent = f"{100 * settings.threshold:g}%"
        rules.append(f"The threshold allows any risk up to {percent}.")
    return tuple(rules)


def _states_and_time(work: Computation, noun: str = "state") -> str:
    assert work.verdict
    # With numpy, building a model and solving it overlap, so only their sum means anything.
    seconds = work.solving_seconds if work.engine == "storm" else work.verdict.seconds
    return f"{counted(work.verdict.states, noun)} in {duration(seconds)}"


def outcome(work: Computation) -> str:
    """Say in a sentence who solved a finished computation, and how large its model was."""
    assert work.verdict
    if not work.programs:
        return "No model was needed, because every way has an escape route."
    verb = "checked" if work.engine == "storm" else "solved"
    return f"{engine_name(work)} {verb} {_states_and_time(work)}."


def origin_of_program(overlay: Overlay, owner: str) -> str:
    """Say how the program in the viewer is related to the colours of this overlay."""
    # `verdict` is for the round on the board. `work.verdict` is for the round in which the model
    # was built, which may be an earlier one.
    work, verdict = overlay.computation, overlay.verdict
    if not (work and work.verdict and verdict):
        return (
            f"This program was written just now, for {owner}'s next crossing. The colours on the "
            "board were computed earlier, and that model was not kept."
        )
    # The viewer wraps this text. A no-break space keeps a time and its unit on one line.
    result = outcome(work).replace(" ms", "\u00a0ms")
    if not work.programs:
        return f"{result} This is the program that Storm would have been given."
    if work.engine != "storm":
        return (
            f"Storm did not run: {result.removesuffix('.')}, without a program. "
            "This is the same model, written in PRISM."
        )
    if len(work.programs) > 1:
        return (
            f"The crowd is too dense for one model. Storm checked {len(work.programs)} programs "
            f"with one rival in each, and their risks were combined. This is the first of them."
        )
    # A verdict's `rounds` counts down to the crossing, so the older verdict has more of them.
    age = work.verdict.rounds - verdict.rounds
    written = f"{counted(age, 'round')} ago" if age else "in this round"
    return (
        f"This program was written {written}, for {owner}'s next crossing. {result} "
        "The colours on the board are read from that result."
    )


def engine_name(work: Computation) -> str:
    """Return the engine's name as its authors spell it."""
    return "Storm" if work.engine == "storm" else work.engine


def duration(seconds: float) -> str:
    """Write a time in milliseconds, with a decimal only if it is short."""
    milliseconds = 1000 * seconds
    return f"{milliseconds:,.0f} ms" if milliseconds >= 10 else f"{milliseconds:.1f} ms"
