"""What long work is busy with, for whoever wants to show it. The library itself prints nothing."""

_latest = [""]


def report(activity: str) -> None:
    _latest[0] = activity


def latest_activity() -> str:
    return _latest[0]
