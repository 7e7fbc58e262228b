"""How the keys change the shield's controls."""

from __future__ import annotations

from game.record import Controls
from shield.limits import MAX_HORIZON

THRESHOLDS = 0.0, 0.01, 0.05, 0.1, 0.25, 0.5


def with_shield_toggled(seat: int, controls: Controls) -> Controls:
    return controls._replace(shielded=controls.shielded ^ {seat})


def with_horizon_changed(rounds: int, controls: Controls) -> Controls:
    horizon = min(max(controls.settings.horizon + rounds, 1), MAX_HORIZON)
    return controls._replace(settings=controls.settings._replace(horizon=horizon))


def with_delta_changed(share: float, controls: Controls) -> Controls:
    delta = min(max(round(controls.settings.delta + share, 9), 0.0), 1.0)
    return controls._replace(settings=controls.settings._replace(delta=delta))


def with_next_threshold(controls: Controls) -> Controls:
    threshold = next((each for each in THRESHOLDS if each > controls.settings.threshold), 0.0)
    return controls._replace(settings=controls.settings._replace(threshold=threshold))
