"""Shielded Snake. Run `python main.py --help` for the commands."""


def main() -> int:
    try:
        from game.cli import run  # in here, so that Ctrl-C during the imports is quiet too
    except KeyboardInterrupt:
        return 130
    return run()


if __name__ == "__main__":
    raise SystemExit(main())
