"""What a search of a reference found, as plain data."""

import html
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.records.analysis import Finding


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonRecord:
    """The content of ``Comparison``, whose docstring explains every field.

    The report and the storage read this class, since ``Comparison`` itself depends on both.
    """

    matches: pd.DataFrame
    targets: pd.DataFrame
    samples: pd.DataFrame
    excluded: pd.DataFrame
    values: pd.DataFrame
    profiles: Profiles
    reference: Profiles
    findings: list[Finding]
    command: str = "cw.compare(profiles, reference)"

    def __repr__(self) -> str:
        return "\n".join(finding.text for finding in self.findings)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(finding.text)}</p>" for finding in self.findings)
