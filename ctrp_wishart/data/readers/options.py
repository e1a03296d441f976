"""What the user says of a table, and refusing what does not apply to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ctrp_wishart.errors import InputError


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_screen`` that settle how a layout is read. None is inferred."""

    drug_column: str | None = None
    sample_column: str | None = None
    dose_column: str | None = None
    response_column: str | None = None
    dose_unit: str | None = None
    response_unit: str | None = None
    plate_column: str | None = None
    control_column: str | None = None
    controls: Sequence[str] | None = None
    blanks: Sequence[str] | None = None


@dataclass(frozen=True)
class DrugColumns:
    """The columns of the drug table that the user named. None is inferred."""

    moa_column: str | None = None
    target_column: str | None = None
    smiles_column: str | None = None
    status_column: str | None = None
    covariates: Sequence[str] | None = None


def refuse_options(what: str, options: Mapping[str, object]) -> None:
    """Stop if any of these options was given, since it would have no effect on ``what``."""
    for name, value in options.items():
        if value:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}. Leave it out.")
