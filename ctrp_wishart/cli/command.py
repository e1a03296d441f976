"""What all commands share: their help, their exit codes, and the record of how they were run."""

import inspect
import shlex
from collections.abc import Callable

import click

from ctrp_wishart.cli.parameters import (
    DeclaredArgument,
    DeclaredFlag,
    call_with,
    declared_parameters,
)
from ctrp_wishart.errors import InputError

PROGRAM = "ctrp-wishart"
_EXIT_BAD_INPUT = 2
_EXIT_INTERRUPTED = 130
_RECORDED_COMMAND = "ctrp_wishart.recorded_command"


class Command(click.Command):
    """The command that calls ``function``, and takes its name, help and parameters from it."""

    def __init__(self, function: Callable[..., None]) -> None:
        super().__init__(
            function.__name__, params=declared_parameters(function), help=inspect.getdoc(function)
        )
        self.function = function

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[_RECORDED_COMMAND] = self._repeatable(ctx, args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        try:
            call_with(self.function, ctx.params)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(_EXIT_BAD_INPUT)
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` has had enough.
        except OSError as error:
            raise click.ClickException(f"{error}. Earlier results are untouched.") from error
        except KeyboardInterrupt:
            click.echo("Stopped. Repeat the command to resume from the finished fits.", err=True)
            ctx.exit(_EXIT_INTERRUPTED)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the arguments, then each group of flags under its heading."""
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, DeclaredArgument):
                sections["Arguments"].append((parameter.human_readable_name, parameter.explanation))
                continue
            heading = parameter.heading if isinstance(parameter, DeclaredFlag) else "Options"
            row = parameter.get_help_record(ctx)
            if row is not None:
                sections.setdefault(heading, []).append(row)
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def _repeatable(self, ctx: click.Context, args: list[str]) -> str:
        # The parser alone leaves each value as the user typed it: "2-11", and not a list.
        typed, _, _ = self.make_parser(ctx).parse_args(list(args))
        words = [PROGRAM, str(self.name)]
        for parameter in self.params:
            value = typed.get(str(parameter.name))
            if isinstance(parameter, DeclaredArgument) and isinstance(value, str):
                words.append(value)
            elif isinstance(parameter, DeclaredFlag) and parameter.recorded:
                words += _words_of_flag(parameter.spelling, value)
        return shlex.join(words)


def recorded_command() -> str:
    """The running command as a shell line, without the flags that leave its result the same."""
    return str(click.get_current_context().meta[_RECORDED_COMMAND])


def _words_of_flag(spelling: str, value: object) -> list[str]:
    if value is True:
        return [spelling]
    if isinstance(value, str):
        return [spelling, value]
    if isinstance(value, list):
        return [word for each in value for word in (spelling, each)]
    return []
