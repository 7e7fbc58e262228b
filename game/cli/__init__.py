"""The command line. This module collects the commands, runs one, and reports its failure."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import pkgutil
import signal
import sys
from collections.abc import Sequence

import click

from game import __version__
from game.cli import windowed
from game.cli.options import shared
from shield import InvalidInput, ModelTooLarge, ShieldError


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@shared("fullscreen")
@click.version_option(__version__, message="shielded-snake %(version)s")
@click.pass_context
def commands(context: click.Context, fullscreen: bool) -> None:
    """Two-player Snake with an online shield. Without a command, the start screen opens."""
    if context.invoked_subcommand is None:
        windowed.start_screen()


# Every click command that a module of this package defines becomes a subcommand.
for module in pkgutil.iter_modules(__path__, f"{__name__}."):
    for value in vars(importlib.import_module(module.name)).values():
        if isinstance(value, click.Command):
            commands.add_command(value)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and turn each kind of failure into a one-line message.

    Args:
        arguments: The words after the program's name. By default they come from `sys.argv`.

    Returns:
        The exit status: 0 for success, 2 for bad input, 1 for any other failure, and 130 after
        Ctrl-C.
    """
    # SIGTERM raises KeyboardInterrupt as Ctrl-C does, so the same clean-up runs.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _escape_unencodable_output()
    try:
        commands.main(arguments, standalone_mode=False)
        if sys.stdout is not None:
            sys.stdout.flush()
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except (InvalidInput, ModelTooLarge) as error:
        return _fail(str(error), 2)
    except ShieldError as error:
        return _fail(str(error), 1)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory", 1)
    except OSError as error:
        # Standard output may be what failed. Send it to the null device, so that Python's last
        # flush does not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return _fail(error.strerror or str(error), 1)
    return 0


def _escape_unencodable_output() -> None:
    """Print a character that the output's encoding lacks as an escape sequence, not as an error.

    On Windows, redirected output often has the encoding cp1252, which has no Cyrillic letters.
    Python already treats standard error in this way.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _fail(message: str, status: int) -> int:
    """Print the message on standard error if that is possible, and return the status."""
    with contextlib.suppress(OSError):
        click.echo(f"error: {message}", err=True)
    return status
