"""Whether a matrix has its samples in the rows or in the columns."""

import re
from collections.abc import Sequence

from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.containers.choosing import DRUG_TABLE_ROLES
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.summaries.found import Stated
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

NCI60_NAME = re.compile(r"(BR|CNS|CO|LC|LE|ME|OV|PR|RE)[:.]\w.*")
_CCLE_NAME = re.compile(r"[A-Z\d]+_[A-Z_]{4,}")
# These two are matched against keys.
_SAMPLE = re.compile(
    r"(ach|sidm|cvcl|rridcvcl|ncih|hcc|snu|kyse|ovcar|mdamb|skmel|sw|colo|molm|molt|kms|calu|caov"
    r"|igr|uacc|hs|bt|wm|panc|sudhl|ocily|ociaml|huh|jhh|ln|hec|te|kp)\d+[a-z]{0,3}\d?"
    r"|(sample|patient|pt|donor|cell|line|cellline|organoid|pdo|pdx|model|cl|s)[a-z]?\d+"
    r"|(sample|patient|line|cellline)[a-z]|a549|a375|a431|a498|a673|a2780|mcf7|mcf10a|hela|k562"
    r"|hct116|hct15|ht29|ht1080|hl60|pc3|pc9|du145|lncap|t47d|u2os|u251|u87mg|u937|hepg2|jurkat"
    r"|thp1|mv411|skov3|skbr3|h460|h1299|h1975|h358|rko|lovo|dld1|miapaca2|bxpc3|raji|22rv1"
)
_DRUG = re.compile(
    r".*([a-z]{3}ib|mab|m[iy]cin|platin|taxel|rubicin|tecan|poside|stat|statin|limus|clax|abine"
    r"|trexate|uracil|istine|astine|amide|azole|ifen|sone)\d*|.*brd[a-z]\d{8}.*"
    r"|(drug|compound|cpd|cmpd|inhibitor|nsc|chembl|azd|gsk|bms|pf|d)[a-z]?\d+"
    r"|(drug|compound|cpd)[a-z]"
)
# How far the two sides must differ in their shares of telling names.
_SOME_EVIDENCE = 0.1
_CLEAR_EVIDENCE = 0.4


def has_samples_in_rows(
    table: Table,
    rows: Sequence[str],
    columns: Sequence[str],
    by_corner: bool | None,
    stated: Stated,
) -> bool:
    """Decide by the flags, the drug table, the header of the rows' names, or the names themselves.

    ``by_corner`` is what that header proposes, if anything.
    """
    by_names = _sample_likeness(rows) - _sample_likeness(columns)
    known = _known_drugs(stated.drugs)
    by_drug_table = _share(columns, known) - _share(rows, known)
    is_guess = False
    if stated.samples_in:
        in_rows, why = stated.samples_in == "rows", "--samples-in says so"
    elif stated.sample_column or stated.drug_column:
        in_rows, why = bool(stated.sample_column), "their column was named"
    elif abs(by_drug_table) >= _CLEAR_EVIDENCE:
        in_rows, why = by_drug_table > 0, "the drug table lists the other side"
    elif by_corner is not None and abs(by_names) < _CLEAR_EVIDENCE:
        in_rows, why = by_corner, "the header of the rows' names says so"
    elif abs(by_names) >= _SOME_EVIDENCE:
        in_rows, why = by_names > 0, "the names look so"
        is_guess = by_corner is not None and by_corner != in_rows
    else:
        in_rows, why = True, "that is the more usual, though nothing in the table tells"
        is_guess = len(columns) > 1

    side, other = ("rows", "columns") if in_rows else ("columns", "rows")
    examples = some_of(rows if in_rows else columns, 3)
    decision = f"{table.name}: the {side} ({examples}) are taken as the samples, since {why}."
    if is_guess:
        table.warnings.append(f"{decision} If they are drugs, give --samples-in {other}.")
    else:
        table.notes.append(decision)
    return in_rows


def _sample_likeness(names: Sequence[str]) -> float:
    """The share of names like a cell line's, less the share like a drug's."""
    score = 0
    for name in names:
        if _DRUG.fullmatch(key(name)) or _DRUG.fullmatch(key(name.partition(" ")[0])):
            score -= 1
        elif NCI60_NAME.fullmatch(name) or _CCLE_NAME.fullmatch(name):
            score += 1
        else:
            score += bool(_SAMPLE.fullmatch(key(name)))
    return score / max(len(names), 1)


def _known_drugs(source: TableSource | None) -> set[str]:
    if source is None:
        return set()
    table = open_table(source, roles=DRUG_TABLE_ROLES)
    columns = table.at(list(range(len(table.header))))
    return {key(cell) for column in columns for cell in texts(column).cat.categories}


def _share(names: Sequence[str], known: set[str]) -> float:
    return sum(key(name) in known for name in names) / max(len(names), 1)
