"""Leaving out a step that the data cannot support, and keeping the reason."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ParamSpec, Protocol, TypeVar

from ctrp_wishart.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass
class OptionalSteps:
    """Runs the steps that a stage can do without."""

    skipped: dict[str, str] = field(default_factory=dict)
    """The reason for each step that was left out, by the step's name."""

    def attempt(
        self,
        name: str,
        step: Callable[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result | None:
        """The step's result. If it raises an InputError: None, and the reason under ``name``."""
        try:
            return step(*args, **kwargs)
        except InputError as reason:
            self.skipped[name] = str(reason)
            return None


class MaySkip(Protocol):
    """The record of a stage that has optional steps."""

    @property
    def skipped(self) -> dict[str, str]: ...


def all_skipped(*records: MaySkip) -> dict[str, str]:
    """The reasons of several stages in one dictionary."""
    reasons: dict[str, str] = {}
    for record in records:
        reasons.update(record.skipped)
    return reasons
