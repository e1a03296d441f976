"""Other tools' headers are read, and a table that cannot be read is told why."""

import pytest
from lab_screen import SCREEN, assert_right, assert_settled, read

import ctrp_wishart as cw


@pytest.mark.parametrize(
    ("names", "others"),
    [
        (["drug", "sample", "dose", "response"], {"replicate": 1}),
        (
            ["Drug", "improve_sample_id", "DOSE", "GROWTH"],
            {"study": "x", "time": 72, "time_unit": "hours"},
        ),
        (
            ["inhibitor", "dbgap_subject_id", "well_concentration", "normalized_viability"],
            {"run_index": 1, "passed_qc": True},
        ),
        (
            [
                "Small Molecule Name",
                "Cell Name",
                "Small Mol Concentration (uM)",
                "Mean Relative Cell Count",
            ],
            {},
        ),
        (["Compound ID", "Cell-Line", "Conc", "Viab."], {}),
        (["Test compound", "Patient sample", "Test conc", "Result (% viability)"], {}),
    ],
)
def test_the_headers_of_other_tools_are_read(names, others):
    assert_right(SCREEN.set_axis(names, axis=1).assign(**others))


def test_breeze_is_in_nanomolar_and_percent_inhibition():
    table = SCREEN.assign(dose=SCREEN["dose"] * 1e3, viability=100 - 100 * SCREEN["viability"])
    assert_right(
        table.set_axis(["DRUG_NAME", "SCREEN_NAME", "CONCENTRATION", "PERCENT_INHIBITION"], axis=1)
    )


@pytest.mark.parametrize("role", ["drug", "sample", "dose"])
def test_an_unknown_header_asks_for_its_flag(role):
    assert_settled(SCREEN.rename(columns={role: "Spalte"}), **{f"{role}_column": "Spalte"})


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("log[M],A549,MCF7\n-9,99,98\n-8,70,90\n-7,20,50\n", "GraphPad"),
        ("drug,sample,IC50,AUC\na,x,0.3,0.6\n", "summaries"),
        ("drug,dose,A549,MCF7\na,1,0.9,0.8\na,10,0.3,0.4\n", "column per sample"),
        ("drug,dose,viability\na,1,0.9\na,10,0.3\n", "no column for the sample"),
        ("drug,sample,dose\na,x,1\na,x,10\n", "no column for the response"),
        ("drug,sample,dose,viability\nDMSO,x,0,1\nDMSO,y,0,1\n", "controls"),
    ],
)
def test_a_refusal_names_the_cause_and_no_absent_column(text, says):
    with pytest.raises(cw.InputError, match=says) as refusal:
        read(text)
    assert "-column" not in str(refusal.value)
