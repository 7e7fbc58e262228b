"""`check`: the shield's verdict on a state of any PRISM model."""

from __future__ import annotations

import json as json_format
import re
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from game.cli.options import FILE, notify, shared
from game.data import MODELS
from shield import InvalidInput, ModelShield, ModelVerdict, NoPromise, PrismModel, Run
from shield.values import shown

_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=\s*(\S+)\s*")

_BUDGET_OPTIONS = "budget", "steps", "pace", "timed"
_HORIZON_OPTIONS = "delta", "horizon", "threshold"

_ADVICE_IN_OPTIONS = {
    "max_states": "--max-states",
    "a limit on the steps": "--steps",
}
"""The library's advice names its own arguments. On the command line it must name the options."""


def _assignments(
    _context: click.Context, _option: click.Parameter, lists: tuple[str, ...]
) -> dict[str, float]:
    """Read every use of an option such as `--const A=1,B=2` into one dictionary."""
    values: dict[str, float] = {}
    for item in filter(str.strip, ",".join(lists).split(",")):
        match = _ASSIGNMENT.fullmatch(item)
        if not match:
            raise click.BadParameter(f"expected NAME=VALUE, not {shown(item)}")
        name, text = match.groups()
        if name in values:
            raise click.BadParameter(f"{name} is given twice")
        values[name] = _value(name, text)
    return values


def _value(name: str, text: str) -> float:
    """Read true, false, a number or a fraction such as 1/3."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    dividend, slash, divisor = text.partition("/")
    try:
        if slash:
            return float(dividend) / float(divisor)
        return int(text) if text.lstrip("+-").isdecimal() else float(text)
    except (ValueError, ZeroDivisionError):
        raise click.BadParameter(
            f"{name} must be a number, true or false, not {shown(text)}"
        ) from None


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--unsafe",
    required=True,
    metavar="LABEL",
    help="Which states are unsafe: the name of a label, or an expression.",
)
@click.option(
    "--const",
    multiple=True,
    callback=_assignments,
    metavar="A=1,B=2",
    help="The values of the constants that the file leaves open.",
)
@click.option(
    "--state",
    multiple=True,
    callback=_assignments,
    metavar="x=1,y=true",
    help="The state to judge. A variable left out keeps its initial value.",
)
@click.option("--horizon", type=int, help="How many steps to look ahead.  [default: 15]")
@click.option("--max-states", type=int, help="Explore at most this many states.  [default: 250000]")
@click.option(
    "--budget", type=float, help="Start a run that becomes unsafe with at most this probability."
)
@click.option(
    "--steps",
    type=int,
    help="With --budget: keep the budget for this many steps if it cannot be kept for ever.",
)
@click.option(
    "--timed",
    is_flag=True,
    default=None,
    help="With --budget and --steps: keep the budget for those steps only, even if it could be "
    "kept for ever.",
)
@click.option(
    "--pace",
    type=float,
    help="With --budget: the share of the spare budget that one step may spend.  [default: 0.5]",
)
@shared("delta", "threshold", "json")
def check(
    file: Path,
    unsafe: str,
    const: dict[str, float],
    state: dict[str, float],
    json: bool,
    **settings: Any,
) -> None:
    """Judge the actions of a state of any MDP in the PRISM language.

    FILE is a PRISM file, or the name of the built-in model, patrol.
    """
    given = {name: value for name, value in settings.items() if value is not None}
    run_settings = {name: value for name, value in given.items() if name in _BUDGET_OPTIONS}
    shield_settings = {name: value for name, value in given.items() if name not in run_settings}
    if run_settings:
        _check_budget_options(given)
    with warnings.catch_warnings(action="always"):
        warnings.showwarning = lambda message, *_, **__: notify(str(message))
        with ModelShield(PrismModel(_model_path(file), const), unsafe, **shield_settings) as shield:
            started = time.perf_counter()
            run = _start_run(shield, state, run_settings) if run_settings else None
            verdict = run.verdict() if run else shield.verdict(state)
    if run:
        # Nearly all of a run's work is done at its start, so that counts towards the time.
        verdict = replace(verdict, seconds=time.perf_counter() - started)
    click.echo(_as_json(verdict, run) if json else _as_text(file, verdict, run))


def _check_budget_options(given: dict[str, Any]) -> None:
    if "budget" not in given:
        first = next(name for name in given if name in _BUDGET_OPTIONS)
        raise click.UsageError(f"--{first} needs --budget")
    if "timed" in given and "steps" not in given:
        raise click.UsageError("--timed needs --steps")
    unused = [name for name in _HORIZON_OPTIONS if name in given]
    if unused:
        notify(f"With --budget, --{unused[0]} plays no part.")


def _model_path(file: Path) -> Path:
    """Return the user's file, or else the built-in model of that name."""
    built_in = {path.stem: path for path in MODELS.glob("*.nm")}
    if file.exists():
        return file
    path = built_in.get(str(file).lower().removesuffix(".nm"))
    if path:
        return path
    names = ", ".join(built_in)
    raise InvalidInput(f"{file}: cannot be read: no such file, and no built-in model ({names})")


def _start_run(shield: ModelShield, state: dict[str, float], settings: dict[str, Any]) -> Run:
    """Start a run. A budget that cannot be promised is bad input, which gives exit status 2."""
    try:
        return shield.start(state, **settings)
    except NoPromise as refusal:
        message = str(refusal)
        for argument, option in _ADVICE_IN_OPTIONS.items():
            message = message.replace(argument, option)
        raise InvalidInput(message) from None


def _as_json(verdict: ModelVerdict, run: Run | None) -> str:
    keys = "risk", "allowed", "safest", "horizon", "states", "seconds"
    promise = {"budget": run.budget, "steps": run.steps} if run else {}
    return json_format.dumps({key: getattr(verdict, key) for key in keys} | promise)


def _as_text(file: Path, verdict: ModelVerdict, run: Run | None) -> str:
    width = max(map(len, verdict.risk), default=0) + 2
    lines = [
        f"  {action:<{width}}{risk:<13.6g}{'allowed' if action in verdict.allowed else 'blocked'}"
        for action, risk in verdict.risk.items()
    ]
    scope = f"horizon {verdict.horizon}"
    if run:
        span = f"for {run.steps:,} step{'s' * (run.steps > 1)}" if run.steps else "for ever"
        scope = f"budget {run.budget:g} {span}"
    states = f"{verdict.states:,} state{'s' * (verdict.states > 1)}"
    return "\n".join(
        [
            f"{click.format_filename(file)}:",
            *(lines or ["  no action: the run ends in this state"]),
            f"  {scope}, {states}, {verdict.seconds * 1000:.1f} ms",
        ]
    )
