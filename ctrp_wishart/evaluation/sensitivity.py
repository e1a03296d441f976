"""Which samples and lineages respond to a drug more than they do to drugs in general."""

import numpy as np
import pandas as pd
from scipy.stats import norm

N_SAMPLES_KEPT = 10
N_LINEAGES_KEPT = 5
FEWEST_IN_LINEAGE = 5
"""A test needs this many measured samples in the lineage, and as many outside it."""
# The mean of fewer drugs says more about those drugs than about the sample.
_FEWEST_OTHER_DRUGS = 10
# In standard deviations. Below this, what is left of a drug is rounding error.
_NEGLIGIBLE_SPREAD = 1e-9


def specific_responses(values: pd.DataFrame) -> pd.DataFrame:
    """Samples × drugs: z-scores of what a sample's general sensitivity does not explain.

    General sensitivity is the sample's mean z-score over the other drugs, or 0 where there are too
    few. Each drug is regressed on it. A drug that does not vary is all NaN.
    """
    z = _standardised(values.loc[:, values.max() > values.min()])
    sum_of_others = z.rsub(z.sum(axis=1), axis=0)
    n_others = z.count(axis=1) - 1
    general = sum_of_others.div(n_others.where(n_others >= _FEWEST_OTHER_DRUGS), axis=0)
    general = general.fillna(0).where(z.notna())
    general -= general.mean()
    slopes = ((general * z).sum() / (general**2).sum()).fillna(0)
    residuals = z - general * slopes
    varies = residuals.std() > _NEGLIGIBLE_SPREAD
    return _standardised(residuals.loc[:, varies]).reindex(columns=values.columns)


def _standardised(values: pd.DataFrame) -> pd.DataFrame:
    return (values - values.mean()) / values.std()


def sensitive_samples(
    values: pd.DataFrame, specific: pd.DataFrame, lineages: pd.Series
) -> pd.DataFrame:
    """The table ``Results.sensitive_samples``. All three arguments list the same samples."""
    # A sample that resists every drug is not sensitive to the one that it resists least.
    z = specific.where(values < values.mean()).to_numpy(float)
    lowest_first = np.argsort(z, axis=0, kind="stable")[:N_SAMPLES_KEPT].T
    drug, place = np.indices(lowest_first.shape).reshape(2, -1)
    sample = lowest_first.ravel()
    table = pd.DataFrame(
        {
            "drug_id": values.columns[drug].astype(str),
            "rank": place + 1,
            "sample": values.index[sample].astype(str),
            "lineage": [None if pd.isna(name) else name for name in lineages.iloc[sample]],
            "value": values.to_numpy(float)[sample, drug],
            "z": z[sample, drug],
        }
    )
    return table[table["z"] < 0].reset_index(drop=True)


def lineage_tests(
    values: pd.DataFrame, specific: pd.DataFrame, lineages: pd.Series
) -> pd.DataFrame:
    """Test every lineage for every drug, laid out as ``Results.sensitive_lineages``.

    A lineage must be sensitive both as measured and beyond its general sensitivity, so the weaker
    of the two tests counts. The second alone would call a lineage that resists every drug
    sensitive to those that it resists least.
    """
    both = pd.concat([rank_tests(values, lineages), rank_tests(specific, lineages)])
    by_pair = both.groupby(["drug_id", "lineage"], as_index=False)
    table = by_pair.agg(
        n=("n", "first"), effect=("effect", "min"), p_value=("p_value", "max"), tests=("n", "size")
    )
    table = table[table.pop("tests") == 2].sort_values(["drug_id", "p_value"], ignore_index=True)
    return table.assign(q_value=_q_values_by_drug(table))


def _q_values_by_drug(tests: pd.DataFrame) -> pd.Series:
    """Benjamini and Hochberg's rule, for all drugs at once. Each drug's p-values must rise."""
    p_values = tests.groupby("drug_id")["p_value"]
    ranks = p_values.cumcount() + 1
    rates = tests["p_value"] * (p_values.transform("size") / ranks)
    lowest_from_here_on = rates[::-1].groupby(tests["drug_id"]).cummin()
    return lowest_from_here_on.clip(upper=1)


def rank_tests(values: pd.DataFrame, lineages: pd.Series) -> pd.DataFrame:
    """One-sided Mann-Whitney tests of every lineage against the rest, for every drug.

    Samples of unknown lineage take no part. The p-values are the normal
    approximation's, corrected for ties and for continuity.
    """
    is_known = lineages.notna().to_numpy()
    ranks = values[is_known].rank()
    membership = pd.get_dummies(lineages[is_known], dtype=float)
    counts = ranks.notna().to_numpy(float).T @ membership.to_numpy()
    rank_sums = ranks.fillna(0).to_numpy().T @ membership.to_numpy()
    n_measured = ranks.count().to_numpy()
    # The ranks' own variance allows for ties.
    rank_variance = ranks.var().to_numpy()

    is_large = np.minimum(counts, n_measured[:, None] - counts) >= FEWEST_IN_LINEAGE
    drug, lineage = np.nonzero(is_large & (rank_variance[:, None] > 0))
    n_inside = counts[drug, lineage]
    n_pairs = n_inside * (n_measured[drug] - n_inside)
    pairs_less_sensitive = rank_sums[drug, lineage] - n_inside * (n_inside + 1) / 2
    spread = np.sqrt(n_pairs * rank_variance[drug] / n_measured[drug])
    return pd.DataFrame(
        {
            "drug_id": values.columns[drug].astype(str),
            "lineage": membership.columns[lineage].astype(str),
            "n": n_inside.astype(int),
            "effect": 1 - pairs_less_sensitive / n_pairs,
            "p_value": norm.cdf((pairs_less_sensitive + 0.5 - n_pairs / 2) / spread),
        }
    )


def best_lineages(tests: pd.DataFrame) -> pd.DataFrame:
    """Each drug's first few rows of ``lineage_tests``, of those that lean towards sensitive."""
    leaning = tests[tests["effect"] > 0.5]
    return leaning.groupby("drug_id").head(N_LINEAGES_KEPT).reset_index(drop=True)
