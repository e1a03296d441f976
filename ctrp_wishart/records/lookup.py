"""Questions about one drug, and the few tables that answer them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.data.lookup import find_drug
from ctrp_wishart.errors import InputError
from ctrp_wishart.records.related import Related

N_NEIGHBOURS = 10
"""How many neighbours of a drug are shown."""
N_NEAREST = 50
"""How many are kept."""
_TARGET_COLUMNS = ["rank", "target", "probability", "evidence"]


class DrugQueries(ABC):
    """What can be asked of one drug, given four tables."""

    @property
    @abstractmethod
    def all_drugs(self) -> pd.DataFrame:
        """Every drug, by its id."""

    @property
    @abstractmethod
    def all_nearest(self) -> pd.DataFrame:
        """Every drug's neighbours."""

    @property
    @abstractmethod
    def all_mechanisms(self) -> pd.DataFrame | None:
        """Every drug's likeliest class."""

    @property
    @abstractmethod
    def _all_targets(self) -> pd.DataFrame | None:
        """Every drug's likeliest targets."""

    def similar(self, drug: str, n: int = N_NEIGHBOURS) -> pd.DataFrame:
        """List the drugs that are most like one drug, among all that have a profile.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.
        n : int, default 10
            How many to list, at most 50.

        Returns
        -------
        DataFrame
            One row per neighbour, nearest first: ``rank``, ``neighbour_id``, its ``name``, the
            scores as in ``nearest``, and its annotated ``moa`` and ``targets``.

        Raises
        ------
        InputError
            If no analysed drug has this name, if several have, or if ``n`` is out of range.
        """
        if check_count(n, "The number of neighbours") > N_NEAREST:
            raise InputError(f"Results keep {N_NEAREST} neighbours of each drug. Ask for fewer.")
        drug_id = find_drug(self.all_drugs, drug)
        rows = self.all_nearest[self.all_nearest["drug_id"] == drug_id].head(n)
        about = self.all_drugs.reindex(columns=["name", "moa", "targets"])
        table = rows.drop(columns="drug_id").join(about, on="neighbour_id")
        first = ["rank", "neighbour_id", "name"]
        others = table.columns.drop(first)
        return table[[*first, *others]].reset_index(drop=True)

    def likely_mechanism(self, drug: str) -> pd.Series | None:
        """Give the mechanism class that a drug's similarity to annotated drugs suggests.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.

        Returns
        -------
        Series or None
            The drug's row of ``mechanisms``, named by its id. None where the screen has too few
            annotations to predict from.

        Raises
        ------
        InputError
            If no analysed drug has this name, or if several have.
        """
        drug_id = find_drug(self.all_drugs, drug)
        if self.all_mechanisms is None:
            return None
        by_drug = self.all_mechanisms.set_index("drug_id")
        if drug_id not in by_drug.index:
            return None
        return by_drug.loc[[drug_id]].iloc[0]

    def likely_targets(self, drug: str) -> pd.DataFrame:
        """List the targets that a drug's similarity to annotated drugs suggests.

        The drug's own annotation takes no part.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.

        Returns
        -------
        DataFrame
            One row per target, likeliest first: ``rank``, ``target``, ``probability``, and the
            neighbours behind it, joined by ";": their ids in ``evidence``, and their names in
            ``evidence_names``. It has no rows where too few targets are annotated, or where
            ``similarity`` is None.

        Raises
        ------
        InputError
            If no analysed drug has this name, or if several have.
        """
        drug_id = find_drug(self.all_drugs, drug)
        targets = self._all_targets
        if targets is None:
            return pd.DataFrame(columns=[*_TARGET_COLUMNS, "evidence_names"])
        rows = targets.loc[targets["drug_id"] == drug_id, _TARGET_COLUMNS]
        names = [self._names_of(drug_ids) for drug_ids in rows["evidence"].fillna("")]
        return rows.assign(evidence_names=names).reset_index(drop=True)

    def _names_of(self, joined_ids: str) -> str:
        names = self.all_drugs["name"]
        # An id that itself holds a ";" falls into parts, which stand for themselves.
        return "; ".join(names.get(drug_id, drug_id) for drug_id in joined_ids.split(";"))


@dataclass(frozen=True, eq=False, repr=False)
class DrugLookup(DrugQueries):
    """The part of an analysis that the command ``similar`` prints from."""

    drugs: pd.DataFrame
    nearest: pd.DataFrame
    mechanisms: pd.DataFrame | None
    similarity: Related | None
    skipped: dict[str, str]
    simulated: bool

    @property
    def all_drugs(self) -> pd.DataFrame:
        """Every drug, by its id."""
        return self.drugs

    @property
    def all_nearest(self) -> pd.DataFrame:
        """Every drug's neighbours."""
        return self.nearest

    @property
    def all_mechanisms(self) -> pd.DataFrame | None:
        """Every drug's likeliest class."""
        return self.mechanisms

    @property
    def _all_targets(self) -> pd.DataFrame | None:
        return None if self.similarity is None else self.similarity.targets


def join_drugs(with_profile: pd.DataFrame, with_covariance: pd.DataFrame) -> pd.DataFrame:
    """The drugs of either table, once each. Those with a profile come first."""
    without_profile = with_covariance.drop(with_profile.index, errors="ignore")
    if without_profile.empty:
        return with_profile
    return pd.concat([with_profile, without_profile])
