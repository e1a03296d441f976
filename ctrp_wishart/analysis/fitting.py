"""Fitting many models at once, keeping each as it ends so that an interrupted run resumes."""

import hashlib
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.saving import load_model
from ctrp_wishart.models.selection import fit_with_loo

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Fitter:
    matrices: np.ndarray
    n_jobs: int | None
    progress: bool
    checkpoints: Path | None

    def fit(
        self, plans: Mapping[Key, tuple[Any, pd.DataFrame | None]], what: str
    ) -> dict[Key, Any]:
        """Fit each estimator with its covariates, which a plain mixture does without."""
        plans = {key: (m, x if m.uses_covariates else None) for key, (m, x) in plans.items()}
        paths = {key: self._checkpoint(*plan) for key, plan in plans.items()}
        fitted: dict[Key, Any] = {}
        for key, path in paths.items():
            with suppress(InputError):  # Absent or damaged: it is fitted again.
                fitted |= {key: load_model(path)} if path else {}
        pending = [key for key in plans if key not in fitted]

        def keep(index: int, model: Any) -> None:
            if path := paths[pending[index]]:
                path.parent.mkdir(parents=True, exist_ok=True)
                model.save(path)

        tasks = [partial(fit_with_loo, plans[k][0], self.matrices, plans[k][1]) for k in pending]
        resumed = f", resuming after {len(fitted)} finished fits" if fitted else ""
        description = f"{what}{resumed}" if self.progress and plans else None
        models = run_tasks(tasks, self.n_jobs, description=description, on_result=keep)
        fitted |= dict(zip(pending, models, strict=True))
        return {key: fitted[key] for key in plans}

    def _checkpoint(self, estimator: Any, covariates: pd.DataFrame | None) -> Path | None:
        """Named after all that decides the fit, so that no other run's is ever taken for it."""
        if self.checkpoints is None:
            return None
        gate = None if covariates is None else covariates.to_dict("list")
        recipe = version("ctrp-wishart"), estimator.get_params(), self.matrices.shape, gate
        digest = hashlib.sha256(repr(recipe).encode() + self.matrices.tobytes()).hexdigest()
        return self.checkpoints / f"{estimator.method}-{digest[:24]}.npz"
