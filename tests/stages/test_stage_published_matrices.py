from dataclasses import replace

import numpy as np

from ctrp_wishart.analysis.stages.published_matrices import compare_matrices


def test_drugs_are_matched_by_id(planted):
    published = replace(
        planted,
        matrices=np.array([[[4.0, 3.0], [3.0, 9.0]]]),
        drugs=planted.drugs.loc[["d5"]],
    )
    table = compare_matrices(planted, published).table
    assert table["drug_id"].tolist() == ["d5", "d5"]
    np.testing.assert_allclose(table["published_variance"], [4, 9])
    np.testing.assert_allclose(table["published_correlation"], [0.5, np.nan])
    correlation = np.corrcoef(planted.curves[5].T)[0, 1]
    np.testing.assert_allclose(table["recomputed_correlation"], [correlation, np.nan])


def test_other_doses_are_not_compared(planted):
    comparison = compare_matrices(planted, replace(planted, doses=2 * planted.doses))
    assert comparison.table is None
    assert "paper's doses" in comparison.skipped["matrix_comparison"]
