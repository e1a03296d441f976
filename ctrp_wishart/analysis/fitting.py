"""Fitting many models at once, keeping each as it ends so that an interrupted run resumes."""

import hashlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd

from ctrp_wishart.common.helpers import has_helpers, share_out
from ctrp_wishart.common.parallel import run_tasks, runs_locally
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.saving import load_model
from ctrp_wishart.models.selection import fit_with_loo
from ctrp_wishart.models.shared_searches import SharedSearches, sharing_searches

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")
Model = TypeVar("Model", bound=WishartEstimator)

_MOST_DRUGS_FOR_HELPERS = 1000
_DIGEST_LENGTH = 24


@dataclass(frozen=True, eq=False)
class Plan(Generic[Model]):
    """An unfitted estimator, and the covariates that are on offer to it."""

    estimator: Model
    covariates: pd.DataFrame | None = None

    @property
    def used_covariates(self) -> pd.DataFrame | None:
        """The covariates for experts, and None for a plain mixture."""
        return self.covariates if self.estimator.uses_covariates else None


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits estimators to one set of matrices, in parallel."""

    matrices: FloatArray
    n_jobs: int | None = None
    progress: bool = False
    checkpoints: Path | None = None
    """The folder in which finished fits are kept, and looked for."""
    _searches: SharedSearches = field(default_factory=dict, init=False, repr=False)

    def fit(self, plans: Mapping[Key, Plan[Model]], activity: str) -> dict[Key, Model]:
        """Fit the plans, starting them in their order. ``activity`` labels the progress bar."""
        fitted: dict[Key, Model] = {}
        for key, plan in plans.items():
            earlier_fit = self._load(plan)
            if earlier_fit is not None:
                fitted[key] = earlier_fit
        if fitted:
            activity += f", resuming after {len(fitted)} finished fits"

        pending_keys = [key for key in plans if key not in fitted]
        pending = [plans[key] for key in pending_keys]
        # A cluster's workers share no memory, so each of their fits searches for itself.
        searches = self._searches if runs_locally() else {}
        tasks = [partial(_fit_plan, plan, self.matrices, searches) for plan in pending]
        paths = [self._checkpoint(plan) for plan in pending]

        def keep(position: int, model: Model) -> None:
            path = paths[position]
            if path is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                model.save(path)

        description = activity if self.progress and plans else None
        models = run_tasks(tasks, self.n_jobs, description=description, on_result=keep)
        fitted.update(zip(pending_keys, models, strict=True))
        return {key: fitted[key] for key in plans}

    def _load(self, plan: Plan[Model]) -> Model | None:
        path = self._checkpoint(plan)
        if path is None:
            return None
        try:
            model = load_model(path)
        except InputError:  # Absent or damaged: it is fitted again.
            return None
        return model if isinstance(model, type(plan.estimator)) else None

    def run_short(
        self, tasks: Sequence[Callable[[], Result]], activity: str | None = None
    ) -> list[Result]:
        """The results of tasks that each make a few quick fits, in order.

        With few drugs, such fits spend much of their time in Python, so helper processes share
        them better than threads do.
        """
        description = activity if self.progress else None
        is_small = len(self.matrices) <= _MOST_DRUGS_FOR_HELPERS
        if not (is_small and has_helpers() and runs_locally()):
            return run_tasks(tasks, self.n_jobs, description=description)
        with progress_bar(description or "", len(tasks), bool(description)) as advance:
            return share_out(tasks, on_progress=partial(advance, 1))

    def _checkpoint(self, plan: Plan[Model]) -> Path | None:
        """Named after all that decides the fit, so that no other run's is ever taken for it."""
        if self.checkpoints is None:
            return None
        covariates = plan.used_covariates
        recipe = (
            version("ctrp-wishart"),
            plan.estimator.get_params(),
            self.matrices.shape,
            None if covariates is None else covariates.to_dict("list"),
        )
        digest = hashlib.sha256(repr(recipe).encode() + self.matrices.tobytes()).hexdigest()
        return self.checkpoints / f"{plan.estimator.method}-{digest[:_DIGEST_LENGTH]}.npz"


def _fit_plan(plan: Plan[Model], matrices: FloatArray, searches: SharedSearches) -> Model:
    with sharing_searches(searches):
        return fit_with_loo(plan.estimator, matrices, plan.used_covariates)
