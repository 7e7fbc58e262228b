"""The command line: the commands, and how every kind of failure leaves the program."""

from __future__ import annotations

import contextlib
import importlib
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


# A command joins by being defined in this folder.
for module in pkgutil.iter_modules(__path__, f"{__name__}."):
    for value in vars(importlib.import_module(module.name)).values():
        if isinstance(value, click.Command):
            commands.add_command(value)


def run(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0, 2 for bad input, 1 for a fault, 130 when interrupted."""
    # A polite kill tidies up like Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        commands.main(arguments, standalone_mode=False)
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
        # Standard output may be what failed, and Python would try it again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return _fail(error.strerror or str(error), 1)
    return 0


def _fail(message: str, status: int) -> int:
    with contextlib.suppress(OSError):
        click.echo(f"error: {message}", err=True)
    return status
