"""The result of a comparison, which can save itself with its report."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.records.comparison import ComparisonRecord
from ctrp_wishart.storage.comparison import write_comparison
from ctrp_wishart.storage.folder import publish_folder
from ctrp_wishart.storage.summary import COMPARISON


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ComparisonRecord):
    """What a reference screen says of some compounds. ``compare`` makes one.

    Attributes
    ----------
    matches : DataFrame
        For each compound the reference's drugs, best first: ``drug_id``, ``rank``,
        ``reference_id``, ``reference_name``, ``score`` (1 is alike, 0 unrelated),
        ``shared_samples`` and ``q_value``. Among one compound's matches up to a q-value of 0.05,
        about that share is expected to be chance.
    targets : DataFrame
        For each compound the likely targets, best first: ``drug_id``, ``rank``, ``target``,
        ``probability`` and ``evidence`` (the ids of the reference's drugs behind it, joined by
        ";"). It has no rows if the reference names no targets.
    samples : DataFrame
        One row per sample of the screen: ``sample``, ``reference_sample`` (missing where there is
        none) and ``how`` it was matched, or why not.
    excluded : DataFrame
        The compounds that could not be compared: ``drug_id``, ``name`` and ``reason``.
    values : DataFrame
        The compounds' values as they were compared: the reference's samples × drug_id.
    profiles : Profiles
        The screen.
    reference : Profiles
        The reference.
    findings : list of Finding
        The sentences that open the report.
    command : str
        The command or call that repeats the comparison.
    """

    def save(self, folder: FilePath, *, force: bool = False) -> Path:
        """Write the tables as CSV files, and report.html.

        Parameters
        ----------
        folder : str or path
            Where to write. It appears only once it is complete.
        force : bool, default False
            Whether earlier results there may be replaced. Other files never are.

        Returns
        -------
        Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be made, or holds something that may not be replaced.
        """
        # Only drawing should wait for the plotting libraries.
        from ctrp_wishart.report.comparison_page import write_comparison_report

        write_data = partial(write_comparison, self)
        draw = partial(write_comparison_report, self)
        return publish_folder(Path(folder), COMPARISON, write_data, draw, force=force)
