"""`check`: the shield's verdict on a state of any PRISM model."""

from __future__ import annotations

import json as json_format
import re
from pathlib import Path
from typing import Any

import click

from game.cli.options import FILE, shared
from shield import ModelShield, ModelVerdict, PrismModel
from shield.values import shown

_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=\s*(\S+)\s*")


def _assignments(
    _context: click.Context, _option: click.Parameter, lists: tuple[str, ...]
) -> dict[str, float]:
    values: dict[str, float] = {}
    for item in filter(str.strip, ",".join(lists).split(",")):
        if not (match := _ASSIGNMENT.fullmatch(item)):
            raise click.BadParameter(f"expected NAME=VALUE, not {shown(item)}")
        name, text = match.groups()
        if name in values:
            raise click.BadParameter(f"{name} is given twice")
        values[name] = _value(name, text)
    return values


def _value(name: str, text: str) -> float:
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
@click.option("--unsafe", required=True, metavar="LABEL", help="A label, or an expression.")
@click.option(
    "--const",
    multiple=True,
    callback=_assignments,
    metavar="A=1,B=2",
    help="Values of the open constants.",
)
@click.option(
    "--state",
    multiple=True,
    callback=_assignments,
    metavar="x=1,y=true",
    help="The state to judge. A variable left out keeps its initial value.",
)
@click.option("--horizon", default=15, show_default=True, help="Steps to look ahead.")
@click.option("--max-states", type=int, help="Refuse a larger future.  [default: 250000]")
@shared("delta", "threshold", "json")
def check(
    file: Path,
    unsafe: str,
    const: dict[str, float],
    state: dict[str, float],
    json: bool,
    **settings: Any,
) -> None:
    """The shield's verdict on a state of any MDP in the PRISM language."""
    given = {name: value for name, value in settings.items() if value is not None}
    with ModelShield(PrismModel(file, const), unsafe, **given) as shield:
        verdict = shield.verdict(state)
    click.echo(_as_json(verdict) if json else _as_text(file, verdict))


def _as_json(verdict: ModelVerdict) -> str:
    keys = "risk", "allowed", "safest", "horizon", "states", "seconds"
    return json_format.dumps({key: getattr(verdict, key) for key in keys})


def _as_text(file: Path, verdict: ModelVerdict) -> str:
    width = max(map(len, verdict.risk), default=0) + 2
    lines = [
        f"  {action:<{width}}{risk:<13.6g}{'allowed' if action in verdict.allowed else 'blocked'}"
        for action, risk in verdict.risk.items()
    ]
    states = f"{verdict.states:,} state{'s' * (verdict.states > 1)}"
    return "\n".join(
        [
            f"{click.format_filename(file)}:",
            *(lines or ["  no action: the run ends in this state"]),
            f"  horizon {verdict.horizon}, {states}, {verdict.seconds * 1000:.1f} ms",
        ]
    )
