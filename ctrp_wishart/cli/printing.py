"""What several commands print in the same way."""

import io
from collections.abc import Iterable
from typing import TYPE_CHECKING

from click import echo

if TYPE_CHECKING:
    import pandas as pd


def print_csv(table: "pd.DataFrame") -> None:
    """Write a table to standard output, as UTF-8 whatever the terminal's encoding."""
    from ctrp_wishart.storage.tables import write_table

    text = io.StringIO()
    write_table(table, text)
    echo(text.getvalue().encode(), nl=False)


def print_warnings(warnings: Iterable[str]) -> None:
    """Write each warning to standard error."""
    for warning in warnings:
        echo(f"Warning: {warning}", err=True)
