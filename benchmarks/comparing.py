"""How well GDSC2's drugs find themselves in CTRP, beside Pearson correlation.

    python benchmarks/comparing.py DATA_DIR GDSC2_TABLE PAIRS

DATA_DIR is the folder of downloads, GDSC2_TABLE is GDSC's fitted table, and PAIRS is a CSV file
with DRUG_NAME and master_cpd_id for the drugs that both screens have.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import ctrp_wishart as cw
from ctrp_wishart.data.cell_lines import match_samples
from ctrp_wishart.results.comparison import Comparison
from ctrp_wishart.similarity.comparison import FEWEST_SHARED_SAMPLES

PANEL_SIZES = (25, 50)
N_DRAWS = 20
N_SHUFFLES = 8
CONFIDENT = 0.8
RATES = (0.01, 0.05, 0.1)
N_TIMED = 300


@dataclass(frozen=True)
class Task:
    """Queries on the reference's samples. A query is named by its own id in the reference."""

    queries: pd.DataFrame
    reference: cw.Profiles
    data_dir: Path

    def compare(self, values: pd.DataFrame) -> Comparison:
        """Search for the columns of ``values``, which keep no name or structure."""
        drugs = pd.DataFrame({"name": "unknown"}, index=values.columns)
        return cw.compare(cw.Profiles(values, drugs), self.reference, data_dir=self.data_dir)

    def targets(self, drug_id: str) -> set[str]:
        """What the reference says of a drug, or of a query made from it."""
        listed = self.reference.drugs["targets"][own_id(drug_id)]
        return set(listed.split(";")) if isinstance(listed, str) else set()

    def is_hit(self, query: str, match: str) -> bool:
        """Whether the match is the compound itself or shares a target with it."""
        return match == own_id(query) or bool(self.targets(query) & self.targets(match))


Method = Callable[[Task, pd.DataFrame], pd.Series]


def own_id(query: str) -> str:
    """The reference's id in the name of a query, which may end in "#" and a draw's number."""
    return query.partition("#")[0]


def load_task(data_dir: Path, gdsc_table: Path, pairs_file: Path) -> Task:
    """GDSC2's AUC of the paired drugs. A drug that it screened under two ids is averaged."""
    reference = cw.load_reference("ctrp", data_dir=data_dir, progress=False)
    table = pd.read_csv(gdsc_table)
    own_ids = pd.read_csv(pairs_file, dtype=str).set_index("DRUG_NAME")["master_cpd_id"]
    by_name = table.pivot_table("AUC", "CELL_LINE_NAME", "DRUG_NAME")
    values = by_name[own_ids.index].rename(columns=own_ids.to_dict())

    screen = cw.Profiles(values, pd.DataFrame({"name": own_ids.index}, index=values.columns))
    lines = match_samples(screen, reference, data_dir).set_index("sample")["reference_sample"]
    return Task(values.groupby(lines).mean(), reference, data_dir)


def by_compare(task: Task, values: pd.DataFrame) -> pd.Series:
    """Each query's first match."""
    matches = task.compare(values).matches
    firsts: pd.Series = matches[matches["rank"] == 1].set_index("drug_id")["reference_id"]
    return firsts


def by_pearson(task: Task, values: pd.DataFrame) -> pd.Series:
    """Each query's best correlated drug, over the samples that the two share."""
    x = values.fillna(0)
    y = task.reference.values.loc[values.index].fillna(0)
    in_x = values.notna().astype(float)
    in_y = task.reference.values.loc[values.index].notna().astype(float)
    counts = in_x.T @ in_y
    sums_x = x.T @ in_y
    sums_y = in_x.T @ y
    products = x.T @ y - sums_x * sums_y / counts
    squares_x = (x**2).T @ in_y - sums_x**2 / counts
    squares_y = in_x.T @ y**2 - sums_y**2 / counts
    correlations = products / (squares_x * squares_y) ** 0.5
    usable = correlations.where(counts >= FEWEST_SHARED_SAMPLES).dropna(how="all")
    return usable.idxmax(axis="columns")


def hit_rate(task: Task, method: Method, values: pd.DataFrame) -> float:
    """The share of queries with a hit. One that the method refuses is a miss."""
    firsts = method(task, values)
    return sum(task.is_hit(str(query), match) for query, match in firsts.items()) / values.shape[1]


def hit_rate_without_itself(task: Task, method: Method) -> float:
    """The same with each query's compound taken out, among those that then can have a hit."""
    hits = []
    for query in task.queries.columns:
        others = task.reference.drugs.index.drop(query)
        if not any(task.is_hit(query, other) for other in others):
            continue
        values = task.reference.values[others]
        rest = cw.Profiles(values, task.reference.drugs.loc[others], samples=task.reference.samples)
        firsts = method(replace(task, reference=rest), task.queries[[query]])
        hits.append(task.is_hit(query, firsts[query]))
    return float(np.mean(hits))


def on_random_panels(task: Task, size: int, n_draws: int = N_DRAWS) -> pd.DataFrame:
    """Every query on each of several random panels, side by side."""
    rng = np.random.default_rng(size)
    draws = [task.queries.sample(size, random_state=rng) for _ in range(n_draws)]
    return side_by_side(draws)


def on_designed_panel(task: Task, size: int) -> pd.DataFrame:
    """The queries on a panel that was chosen among the shared lines."""
    panel = cw.design_panel(task.reference, size, task.queries.index, data_dir=task.data_dir)
    return task.queries.loc[panel["sample"]]


def shuffled(values: pd.DataFrame, n_draws: int) -> pd.DataFrame:
    """Copies of the queries, each with its values dealt anew to the samples."""
    rng = np.random.default_rng(0)
    draws = [rng.permuted(values.to_numpy(), axis=0) for _ in range(n_draws)]
    return side_by_side([pd.DataFrame(draw, values.index, values.columns) for draw in draws])


def side_by_side(draws: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One table of all draws. That is sound, as no compound's result depends on another's."""
    return pd.concat([draw.add_suffix(f"#{i}") for i, draw in enumerate(draws)], axis="columns")


def first_targets(task: Task, values: pd.DataFrame) -> pd.DataFrame:
    """The first target of each query with known targets: its probability, and is it right."""
    targets = task.compare(values).targets
    firsts: pd.DataFrame = targets[targets["rank"] == 1]
    firsts = firsts[[bool(task.targets(query)) for query in firsts["drug_id"]]]
    calls = zip(firsts["drug_id"], firsts["target"], strict=True)
    return firsts.assign(right=[target in task.targets(query) for query, target in calls])


def share_with_discovery(task: Task, values: pd.DataFrame) -> dict[float, float]:
    """By rate, the share of queries that have a match with so low a q-value."""
    lowest = task.compare(values).matches.groupby("drug_id")["q_value"].min()
    return {rate: float((lowest <= rate).mean()) for rate in RATES}


def print_hits(task: Task, panels: dict[str, pd.DataFrame]) -> None:
    """The table of hit rates."""
    methods = {"Pearson": by_pearson, "compare": by_compare}
    rates = {}
    for name, method in methods.items():
        rates[name] = {title: hit_rate(task, method, values) for title, values in panels.items()}
        rates[name]["all, itself taken out"] = hit_rate_without_itself(task, method)
    print("\nHits", pd.DataFrame(rates).round(3), sep="\n")


def print_targets(task: Task, panels: dict[str, pd.DataFrame]) -> None:
    """The table of first targets."""
    rows = {}
    for title, values in panels.items():
        calls = first_targets(task, values)
        confident = calls[calls["probability"] >= CONFIDENT]
        rows[title] = {
            "mean probability": calls["probability"].mean(),
            "right": calls["right"].mean(),
            "calls": len(calls),
            f"at {CONFIDENT} or more": len(confident),
            "of those right": confident["right"].mean(),
        }
    print("\nFirst targets", pd.DataFrame(rows).T.round(3).to_string(), sep="\n")


def print_shuffles(task: Task) -> None:
    """The table of false discoveries."""
    shares = {}
    for size in (25, 50, len(task.queries)):
        values = shuffled(task.queries.sample(size, random_state=0), N_SHUFFLES)
        shares[f"{size} lines"] = share_with_discovery(task, values)
    print("\nShuffled profiles with a discovery, by rate", pd.DataFrame(shares).round(3), sep="\n")


def print_time(task: Task) -> None:
    """How long many compounds take if each has its own gaps."""
    values = shuffled(task.queries, N_SHUFFLES).iloc[:, :N_TIMED]
    start = time.perf_counter()
    task.compare(values)
    print(f"\n{N_TIMED} compounds: {time.perf_counter() - start:.1f} s")


def main() -> None:
    """Print every table."""
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data_dir", "gdsc2_table", "pairs"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    task = load_task(arguments.data_dir, arguments.gdsc2_table, arguments.pairs)
    print(f"{task.queries.shape[1]} drugs on {len(task.queries)} shared lines")

    panels = {"all": task.queries}
    for size in PANEL_SIZES:
        panels[f"{size} random"] = on_random_panels(task, size)
        panels[f"{size} designed"] = on_designed_panel(task, size)
    print_hits(task, panels)
    print_targets(task, panels)
    print_shuffles(task)
    print_time(task)


if __name__ == "__main__":
    main()
