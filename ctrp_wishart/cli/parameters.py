"""How a typed function declares its command-line parameters.

Each parameter of a command is one of three things::

    def similar(
        drug: Annotated[str, Argument("A drug's name or id.")],
        output: Output,  # An OptionGroup: each of its fields is a flag.
        top: Annotated[int, Flag("How many neighbours.", parse=int)] = 10,
    ) -> None: ...

A flag is spelt after its parameter (``dose_unit`` is ``--dose-unit``, ``from_`` is ``--from``).
It is required if it has no default, and takes no value if it is a ``bool``.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeAlias, TypeVar, get_args

import click

Parser: TypeAlias = Callable[[str], object]
"""From text to a value: a function such as ``int``, or a type of click such as ``Choice``."""
Built = TypeVar("Built")


@dataclass(frozen=True)
class Argument:
    """A positional argument."""

    help: str
    parse: Parser = str
    metavar: str | None = None


@dataclass(frozen=True)
class Flag:
    """An option such as ``--seed 1`` or ``--force``."""

    help: str
    default: str | None = None
    """The default in words, where its value (such as None) would tell a user nothing."""
    parse: Parser = str
    metavar: str | None = None
    short: str | None = None
    repeats: bool = False
    """Whether it may be given several times. Its values then arrive as a tuple."""
    recorded: bool = True
    """Whether it belongs in the command that a results folder records."""


class OptionGroup:
    """The base of frozen dataclasses whose fields are flags that travel together."""

    heading: ClassVar[str]
    """What ``--help`` lists them under."""


class DeclaredArgument(click.Argument):
    """An ``Argument`` as click needs it."""

    def __init__(self, parameter: inspect.Parameter, argument: Argument) -> None:
        required = parameter.default is parameter.empty
        super().__init__(
            [parameter.name], required=required, type=argument.parse, metavar=argument.metavar
        )
        if not required:
            self.default = parameter.default
        self.explanation = argument.help


class DeclaredFlag(click.Option):
    """A ``Flag`` as click needs it."""

    def __init__(self, parameter: inspect.Parameter, flag: Flag, heading: str) -> None:
        self.heading = heading
        self.recorded = flag.recorded
        self.spelling = "--" + parameter.name.rstrip("_").replace("_", "-")
        names = [self.spelling, parameter.name]
        if flag.short:
            names.insert(0, flag.short)

        value_type, _ = get_args(parameter.annotation)
        if value_type is bool:
            super().__init__(names, is_flag=True, help=flag.help)
            return
        required = parameter.default is parameter.empty
        super().__init__(
            names,
            type=flag.parse,
            metavar=flag.metavar,
            multiple=flag.repeats,
            required=required,
            help=flag.help,
        )
        if not required:
            self.default = parameter.default
            self.help = f"{flag.help} Default: {flag.default or parameter.default}."


def declared_parameters(
    target: Callable[..., object], heading: str = "Options"
) -> list[click.Parameter]:
    """The arguments and flags of a command's function, or of a group, in their order."""
    declared: list[click.Parameter] = []
    for parameter in _parameters(target):
        if _is_group(parameter):
            group = parameter.annotation
            declared += declared_parameters(group, group.heading)
            continue
        match get_args(parameter.annotation):
            case (_, Argument() as argument):
                declared.append(DeclaredArgument(parameter, argument))
            case (_, Flag() as flag):
                declared.append(DeclaredFlag(parameter, flag, heading))
            case _:
                raise TypeError(f"{parameter.name} is no Argument, Flag or OptionGroup.")
    return declared


def call_with(target: Callable[..., Built], parsed: Mapping[str, object]) -> Built:
    """Call a command's function with what click has ``parsed``, building its groups first."""
    arguments: dict[str, object] = {}
    for parameter in _parameters(target):
        if _is_group(parameter):
            arguments[parameter.name] = call_with(parameter.annotation, parsed)
        else:
            arguments[parameter.name] = parsed[parameter.name]
    return target(**arguments)


def _parameters(target: Callable[..., object]) -> list[inspect.Parameter]:
    return list(inspect.signature(target, eval_str=True).parameters.values())


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup)
