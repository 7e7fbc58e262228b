"""What long work is busy with, for whoever wants to show it. The library itself prints nothing."""

_latest: list[tuple[object, ...]] = [()]


def report(*words: object) -> None:
    """Cheap enough for every round: the words are only joined if somebody looks."""
    _latest[0] = words


def latest_activity() -> str:
    return " ".join(map(str, _latest[0]))
