"""Shielded Snake. Run `python main.py --help` for the commands."""


def main() -> int:
    """Run the command line, and return its exit status."""
    try:
        # The import stands here so that Ctrl-C during the slow imports gives no traceback.
        from game.cli import run
    except KeyboardInterrupt:
        return 130
    return run()


if __name__ == "__main__":
    raise SystemExit(main())
