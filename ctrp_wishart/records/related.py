"""What ``relate`` finds."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Related:
    """The neighbours, families and likely targets of a screen's drugs.

    ``relate`` makes one, and an analysis keeps one as ``Results.similarity``.

    Attributes
    ----------
    drugs : pandas.DataFrame
        One row per drug: ``drug_id``, then the columns of ``Screen.drugs``.
    neighbours : pandas.DataFrame
        Each drug's 50 nearest, by ``drug_id``, ``neighbour_id`` and ``rank``. Higher scores mean
        more alike, and what the data do not allow is NaN.

        - ``score``: the combination of the two views below, which decides the rank.
        - ``selectivity``: whether the same samples respond to the two drugs.
        - ``structure``: whether they are chemically alike.
        - ``shared_samples``: how many samples were measured with both.
    families : pandas.DataFrame
        One row per ``drug_id``. No annotation takes part.

        - ``family``: its group of drugs that act alike, counted from 1 for the largest. Missing
          where it has none.
        - ``stability``: how well that family returns when the samples are resampled, from 0 to 1
          (the mean Jaccard index with the best match).
    family_targets : pandas.DataFrame
        One row for each ``family`` and each ``target`` that a member and some other drug have.

        - ``in_family``, ``family_size``: the members with the target, and with any target.
        - ``in_all``, ``expected``: all drugs with the target, and the members expected by chance.
        - ``p_value``, ``q_value``: the hypergeometric test, and its false discovery rate.
    targets : pandas.DataFrame
        Each drug's likeliest targets, by ``drug_id``, ``rank`` and ``target``. A drug's own
        annotation takes no part in its rows. Empty where no drug has a known target.

        - ``probability``: that the drug has this target. A drug may have several targets, or only
          one that no other drug has, so its probabilities need not add up to 1.
        - ``evidence``: the ids of its nearest drugs with this target, joined by ";".
    mechanisms : pandas.DataFrame or None
        Each drug's likeliest class, laid out as ``Results.mechanisms``.
    scoreboard : pandas.DataFrame or None
        How well each view recovers the annotations, laid out as ``Results.scoreboard``.
    skipped : dict of str to str
        Why a table is None or empty, by its name.
    """

    drugs: pd.DataFrame
    neighbours: pd.DataFrame
    families: pd.DataFrame
    family_targets: pd.DataFrame
    targets: pd.DataFrame
    mechanisms: pd.DataFrame | None
    scoreboard: pd.DataFrame | None
    skipped: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Related({len(self.drugs)} drugs, {self.families['family'].nunique()} families)"
