"""The ``qteach`` command. Each module here holds the commands of one kind of user."""

import io
import sys
from difflib import get_close_matches
from importlib import import_module
from typing import Any

import click

from qteach import __version__
from qteach.errors import ModelError, UserError

# Command -> the module that defines it, in the order that --help lists them. A module loads only when it is needed.
COMMANDS = {
    "read": "reader",
    "build": "reader",
    "practice": "student",
    "check": "student",
    "problems": "bank",
    "init": "assignments",
    "new": "assignments",
    "rekey": "assignments",
    "grade": "grading",
    "mark": "written",
    "due": "term",
    "feedback": "term",
    "renew": "term",
    "roster": "lms",
    "collect": "lms",
    "export": "marks",
    "quiz": "quiz",
}


class Commands(click.Group):
    """Finds commands on demand, and turns an ordinary mistake into one line and a non-zero exit."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"qteach.cli.{COMMANDS[cmd_name]}"), cmd_name)
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and (guess := get_close_matches(args[0], COMMANDS, n=1)):
            ctx.fail(f"No such command '{args[0]}'. Did you mean '{guess[0]}'?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            # An example of the command shows the fix better than click's three lines of usage.
            command = (error.ctx or ctx).command
            fix = "`qteach --help` lists them." if command is self else command.epilog
            message = " ".join(error.format_message().split())
            raise click.UsageError(f"{message}{'' if message.endswith(('.', '?')) else '.'} {fix}") from error
        except (UserError, ModelError) as error:
            raise click.ClickException(str(error)) from error
        except ModuleNotFoundError as error:
            fix = "This command needs the full install, whose line is on the site's Get started page."
            raise click.ClickException(f"{error.name} is not installed. {fix}") from error
        except BrokenPipeError:
            raise  # click ends quietly when the output is piped into `head`
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            raise click.ClickException(f"{error.strerror or error}{where}") from error


@click.group(cls=Commands, epilog="Example: qteach read")
@click.version_option(__version__)
def main() -> None:
    """An open course on Markov chains, queues and queueing networks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a pipe on Windows has no Greek letters, and must not crash on one
