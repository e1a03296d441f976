"""What Mai and Zhao (2026) print about CTRP, each under the name of its table or section."""

from typing import NamedTuple

# Section "Application to Cancer drug screening data".
N_DRUGS = 374
BLOCK_SHAPE = "370 × 172"
CHOSEN_K = {"em": 10, "em-moe": 11, "bayes": 5, "bayes-moe": 5}
PURITY = {"em": 0.334, "em-moe": 0.295, "bayes": 0.480, "bayes-moe": 0.490}

# Table "Selection of the number of clusters K on cancer drug response data".
_CRITERIA_FROM_K_2 = {
    "em": {
        "bic": [-12156.4, -15347.2, -16034.7, -16591.1, -16769.0,
                -17365.2, -17508.3, -17359.9, -17742.7, -17595.2],
        "icl": [-12139.3, -15335.2, -16007.3, -16555.2, -16728.2,
                -17336.9, -17473.2, -17328.8, -17704.9, -17555.8],
    },
    "em-moe": {
        "bic": [-12167.3, -15369.4, -15927.1, -16646.1, -17102.4,
                -17374.4, -17516.8, -17768.2, -17810.3, -17874.0],
        "icl": [-12150.3, -15357.5, -15900.4, -16614.8, -17072.1,
                -17343.0, -17479.6, -17731.4, -17770.0, -17839.7],
    },
    "bayes": {
        "elpd_loo": [8269.6, 9369.8, 9507.2, 9700.2, 9696.9, 9700.4, 9698.7],
        "icl": [-16371.0, -18461.6, -18628.7, -18892.5, -18775.6, -18670.7, -18554.1],
    },
    "bayes-moe": {
        "elpd_loo": [6054.9, 7158.1, 7283.5, 7463.4, 7466.0, 7462.2, 7465.1],
        "icl": [-11560.8, -13324.8, -13397.9, -13549.6, -13438.6, -13316.6, -13202.9],
    },
}  # fmt: skip
_LOWEST_K = 2


def criteria(method: str) -> dict[int, dict[str, float]]:
    """The method's cells of the table of K, by K and then by criterion."""
    cells: dict[int, dict[str, float]] = {}
    for criterion, values in _CRITERIA_FROM_K_2[method].items():
        for k, value in enumerate(values, _LOWEST_K):
            cells.setdefault(k, {})[criterion] = value
    return cells


class Estimate(NamedTuple):
    """A point estimate, or a posterior mean with its central 95% interval."""

    value: float
    low: float | None = None
    high: float | None = None


# Table "Parameter estimation by four competing methods": its components 1 and 2.
PARAMETERS = {
    "em": {
        "dof": [Estimate(31.4), Estimate(37.2)],
        "first_scale": [Estimate(0.09), Estimate(0.08)],
        "weight": [Estimate(0.06), Estimate(0.10)],
    },
    "em-moe": {
        "dof": [Estimate(33.6), Estimate(24.5)],
        "first_scale": [Estimate(0.08), Estimate(0.11)],
        "status_effect": [Estimate(0.38), Estimate(-0.34)],
    },
    "bayes": {
        "dof": [Estimate(10.9, 10.3, 11.4), Estimate(12.4, 11.0, 13.9)],
        "first_scale": [Estimate(0.3, 0.24, 0.28), Estimate(0.2, 0.19, 0.28)],
        "weight": [Estimate(0.4, 0.32, 0.42), Estimate(0.1, 0.05, 0.11)],
    },
    "bayes-moe": {
        "dof": [Estimate(10.8, 10.3, 11.4), Estimate(12.4, 10.9, 14.0)],
        "first_scale": [Estimate(0.3, 0.24, 0.28), Estimate(0.2, 0.19, 0.28)],
        "status_effect": [Estimate(-0.2, -0.87, 0.51), Estimate(-1.0, -2.01, 0.05)],
    },
}

# Section "Results" of the application, with the names as CTRP spells them.
NAMED_DRUGS = {
    "RTK inhibitors": [
        "sunitinib", "nilotinib", "linifanib", "tandutinib", "NVP-ADW742", "KW-2449", "SU11274",
    ],
    "Alkylators": ["temozolomide", "bendamustine", "carboplatin", "Platin"],
    "HDAC inhibitors": ["vorinostat", "belinostat", "entinostat"],
    "Antimetabolites": [
        "methotrexate", "gemcitabine", "cytarabine hydrochloride", "clofarabine", "nelarabine",
    ],
}  # fmt: skip


class Statement(NamedTuple):
    """That a method puts a group of ``NAMED_DRUGS`` in one cluster, or splits it."""

    group: str
    method: str
    together: bool
    implied: bool = False


STATEMENTS = [
    Statement("RTK inhibitors", "bayes-moe", together=True),
    Statement("RTK inhibitors", "em", together=False),
    Statement("RTK inhibitors", "em-moe", together=False),
    Statement("Alkylators", "bayes-moe", together=True),
    # The paper counts these two splits against the mixture and in favour of the experts.
    Statement("HDAC inhibitors", "bayes", together=False),
    Statement("HDAC inhibitors", "bayes-moe", together=True, implied=True),
    Statement("Antimetabolites", "bayes", together=False),
    Statement("Antimetabolites", "bayes-moe", together=True, implied=True),
]
