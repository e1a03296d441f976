"""One reader per layout. Each returns drug_id, sample, dose (µM), response, and perhaps more."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ctrp_wishart.data.readers.cells import find_column, key, numbers, texts
from ctrp_wishart.data.readers.columns import candidates, require
from ctrp_wishart.data.readers.tables import Table
from ctrp_wishart.data.readers.units import stated_dose_unit, to_micromolar, to_viability

_CCLE = ("Compound", "CCLE Cell Line Name", "Doses (uM)", "Activity Data (median)", "Target")
_GDSC = ("SCAN_ID", "POSITION", "TAG", "DRUG_ID", "CELL_LINE_NAME", "CONC", "INTENSITY")
_DOSE_HEADER = r"(?i)(?:[a-z%]+[ _]?)?(-?\d*[.,]?\d+(?:e[+-]?\d+)?)[ _(]*([mμµunp]?m)?\)?"


@dataclass(frozen=True)
class Options:
    drug_column: str | None
    sample_column: str | None
    dose_column: str | None
    response_column: str | None
    dose_unit: str | None
    response_unit: str | None


def detect_layout(table: Table, options: Options) -> str:
    keys = set(map(key, table.header))
    for layout, names in (("ccle", _CCLE[:4]), ("gdsc", _GDSC)):
        if keys >= set(map(key, names)):
            return layout
    if sum("::" in name for name in table.header) > len(table.header) / 2:
        return "prism"
    has_dose = options.dose_column or candidates(table, "dose")
    return "wide" if not has_dose and len(_dose_headers(table)) > 1 else "long"


def read_long(table: Table, options: Options) -> pd.DataFrame:
    dose = require(table, "dose", options.dose_column)
    response = require(table, "response", options.response_column)
    units = [name for name in table.header if re.fullmatch("(dose|conc.*)?units?", key(name))]
    rows, cells = _identified(table, options, [dose, response, *units[:1]])
    doses = numbers(table, cells[dose])
    if units and options.dose_unit is None:
        by_unit = doses.groupby(texts(cells[units[0]]).astype(str).fillna(""), dropna=False)
        doses = by_unit.transform(lambda d: to_micromolar(table, d, f"{dose} {d.name}", None))
    else:
        doses = to_micromolar(table, doses, dose, options.dose_unit)
    values = to_viability(table, numbers(table, cells[response]), response, options.response_unit)
    return rows.assign(dose=doses, response=values)


def read_wide(table: Table, options: Options) -> pd.DataFrame:
    if not (headers := _dose_headers(table)):
        raise table.error("no header is a concentration. Name the columns like '10 nM'.")
    rows, cells = _identified(table, options, list(headers))
    doses = pd.Series({name: float(match[1].replace(",", ".")) for name, match in headers.items()})
    units = pd.Series({name: stated_dose_unit(m[2] or "") or "" for name, m in headers.items()})
    doses = doses.groupby(units).transform(
        lambda group: to_micromolar(table, group, group.name, options.dose_unit)
    )
    return _stack(
        table,
        [rows.assign(dose=doses[name], response=numbers(table, cells[name])) for name in headers],
        options.response_unit,
    )


def read_ccle(table: Table, options: Options) -> pd.DataFrame:
    cells = _fixed_columns(table, _CCLE, "ccle").map(str)
    lists = [cells[name].str.strip(" ,").str.split(",") for name in _CCLE[2:4]]
    if (unequal := lists[0].str.len() != lists[1].str.len()).any():
        raise table.error(
            f"row {unequal.idxmax()} has unequally many doses and activities. Mend it."
        )
    doses, activities = (numbers(table, each.explode()) for each in lists)
    names = {"drug_id": _CCLE[0], "sample": _CCLE[1], "targets": _CCLE[4]}
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in names.items()}).loc[doses.index]
    table.notes.append("Doses are in µM, and viability is 1 + activity / 100.")
    return rows.assign(dose=doses.to_numpy(), response=1 + activities.to_numpy() / 100)


def read_gdsc(table: Table, options: Options) -> pd.DataFrame:
    cells = _fixed_columns(table, _GDSC, "gdsc")
    scan, tag = texts(cells["SCAN_ID"]), texts(cells["TAG"])
    well = cells.groupby([scan, texts(cells["POSITION"])], observed=True).ngroup()
    failed = well.isin(well[tag == "FAIL"])
    signal = numbers(table, cells["INTENSITY"]).mask(failed)
    blank, control = (
        signal.where(tag == name).groupby(scan, observed=True).transform("mean")
        for name in ("B", "NC-1")
    )
    table.notes.append(
        "Doses are in µM. Viability of single-drug wells is (signal − blank) / (NC-1 − blank) "
        f"within each scan; {well[failed].nunique():,} wells tagged FAIL were set aside."
    )
    rows = {
        "drug_id": texts(cells["DRUG_ID"]),
        "sample": texts(cells["CELL_LINE_NAME"]),
        "dose": numbers(table, cells["CONC"]),
        "response": (signal - blank) / (control - blank),
    }
    treated = pd.DataFrame(rows)[tag.str.fullmatch(r"L\d+-D\d+-S", na=False) & ~failed]
    # Control wells carry drug ids of their own.
    return treated.assign(drug_id=treated["drug_id"].cat.remove_unused_categories())


def read_prism(table: Table, options: Options) -> pd.DataFrame:
    treatments = [name for name in table.header if "::" in name]
    others = [position for position, name in enumerate(table.header) if "::" not in name]
    if not treatments or not others:
        raise table.error("PRISM's table has a column of cell lines, and drug::dose::screen ones.")
    table.header[others[0]] = sample = table.header[others[0]] or "cell line"
    cells = table.columns([sample, *treatments])
    parts = pd.Series(treatments, treatments, name="header").str.split("::")
    doses, samples = numbers(table, parts.str[1]), texts(cells.iloc[:, 0])
    if (screens := parts.str[2].dropna().unique()).size > 1:
        table.warnings.append(f"The table pools the screens {', '.join(screens)}.")
    frames = [
        pd.DataFrame({"sample": samples, "response": numbers(table, cells[name])}).assign(
            drug_id=parts[name][0], dose=doses[name]
        )
        for name in treatments
    ]
    return _stack(table, frames, options.response_unit or "log2-fold-change")


LAYOUTS = {
    "long": read_long,
    "wide": read_wide,
    "ccle": read_ccle,
    "gdsc": read_gdsc,
    "prism": read_prism,
}


def _dose_headers(table: Table) -> dict[str, Any]:
    matches = {name: re.fullmatch(_DOSE_HEADER, name) for name in table.header}
    # "rep1" or "D2" is no dose: a worded header must carry a unit.
    return {name: m for name, m in matches.items() if m and (m[2] or m.start(1) == 0)}


def _identified(
    table: Table, options: Options, others: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each row's drug, sample and what it says of the drug; and the cells of ``others``."""
    roles = {
        "drug_id": require(table, "drug", options.drug_column),
        "sample": require(table, "sample", options.sample_column),
    }
    for role in ("name", "moa", "targets", "smiles"):
        found = [name for name in candidates(table, role) if name not in roles.values()]
        # In a table of responses, a bare "name" or "class" may as well describe the sample.
        if found and key(found[0]) not in ("name", "class"):
            roles[role] = found[0]
            table.notes.append(f"{table.name}: column {found[0]!r} gives the drug's {role}.")
    cells = table.columns([*roles.values(), *others])
    return pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()}), cells


def _fixed_columns(table: Table, names: tuple[str, ...], layout: str) -> pd.DataFrame:
    found = [find_column(table, name, f"--format {layout}") for name in names]
    return table.columns(found).set_axis(names, axis=1)


def _stack(table: Table, frames: list[pd.DataFrame], unit: str | None) -> pd.DataFrame:
    rows = pd.concat(frames)
    return rows.assign(response=to_viability(table, rows["response"], "the response", unit).array)
