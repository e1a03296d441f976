"""Effective draws per CPU second, and EM's time, beside the R package moewishart in one run.

CTRP, K = 5, the paper's prior, one chain of 20,000 iterations of which 5,000 are warm-up.
"""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import ctrp_wishart as cw
from ctrp_wishart.models.mcmc.diagnostics import ess

# The proposal widths and restarts are those of the authors' own CTRP analysis.
R_SCRIPT = """
library(moewishart); set.seed(0)
S <- as.matrix(read.table("S.txt")); S <- lapply(1:nrow(S), function(i) matrix(S[i, ], 5))
X <- cbind(1, as.matrix(read.table("X.txt")))
timed <- function(name, call) {
  seconds <- system.time(fit <- call); cat(seconds[1] + seconds[2], file = name); fit
}
keep <- function(draws, name) write.table(tail(draws, 15000), name, row.names = F, col.names = F)
widths <- c(0.08, 0.18, 0.2, 0.08, 0.1)
fit <- timed("bayes", mixturewishart(S, K = 5, niter = 20000, burnin = 5000, nu_prior_b = 0.2,
                                     mh_sigma = widths, verbose = FALSE))
keep(fit$nu, "bayes-dof")
fit <- timed("bayes-moe", moewishart(S, X, K = 5, niter = 20000, burnin = 5000, nu_prior_b = 0.2,
                                     mh_sigma = c(0.08, 0.15, 0.2, 0.08, 0.13),
                                     mh_beta = c(0.08, 0.15, 0.15, 0.08), verbose = FALSE))
keep(fit$nu, "bayes-moe-dof")
keep(matrix(fit$Beta_samples[, , 1:4], ncol = 12), "bayes-moe-beta")
fit <- timed("em", mixturewishart(S, K = 10, method = "em", niter = 10000, n_restarts = 20,
                                  restart_iters = 40, tol = 1e-8, verbose = FALSE))
"""
Measurements = dict[str, float]


def worst_ess(draws: np.ndarray) -> float:
    return min(ess(column[None]) for column in draws.T)


def measure_r(matrices: np.ndarray, covariates: np.ndarray) -> Measurements | None:
    probe = ["Rscript", "-e", "library(moewishart)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        return None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "S.txt", matrices.reshape(len(matrices), -1))
        np.savetxt(folder / "X.txt", covariates)
        (folder / "peer.R").write_text(R_SCRIPT)
        subprocess.run(["Rscript", "peer.R"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        seconds = {
            name: float((folder / name).read_text()) for name in ("bayes", "bayes-moe", "em")
        }
        draws = ("bayes-dof", "bayes-moe-dof", "bayes-moe-beta")
        return seconds | {name: worst_ess(np.loadtxt(folder / name)) for name in draws}


def measure_ours(matrices: np.ndarray, covariates: np.ndarray) -> Measurements:
    options: dict[str, Any] = {"n_chains": 1, "n_draws": 15000, "n_warmup": 5000, "random_state": 0}
    fits: list[tuple[Any, Any]] = [
        (cw.BayesianWishartMixture(5, prior=cw.Prior.paper(), **options), None),
        (cw.BayesianWishartMoE(5, prior=cw.Prior.paper(), **options), covariates),
        (cw.WishartMixture(10, random_state=0), None),
    ]
    measured = {}
    for model, gate_covariates in fits:
        model.fit(matrices, gate_covariates)  # Compiles.
        start = time.process_time()
        model.fit(matrices, gate_covariates)
        measured[model.method] = time.process_time() - start
        if draws := getattr(model, "posterior_", None):
            measured[f"{model.method}-dof"] = worst_ess(draws["dof"][0])
            if "coef" in draws:
                beta = np.dstack([draws["intercept"][0], draws["coef"][0]])[:, :-1]
                measured["bayes-moe-beta"] = worst_ess(beta.reshape(len(beta), -1))
    return measured


def main() -> None:
    data = cw.load_ctrp_published()
    covariates = cw.drug_covariates(data.drugs, "tanimoto").to_numpy()
    peer = measure_r(data.matrices, covariates)
    ours = measure_ours(data.matrices, covariates)
    for name in ("bayes-dof", "bayes-moe-dof", "bayes-moe-beta"):
        method = name.rpartition("-")[0]
        line = f"{name}: ESS {ours[name]:.0f} in {ours[method]:.2f} s"
        if peer:
            ratio = ours[name] / ours[method] / (peer[name] / peer[method])
            line += f"; R {peer[name]:.0f} in {peer[method]:.0f} s; ratio {ratio:.0f}"
        print(line)
    against = f"R {peer['em']:.0f} s; ratio {peer['em'] / ours['em']:.0f}" if peer else "no R peer"
    print(f"em, K = 10: {ours['em']:.2f} s; {against}")


if __name__ == "__main__":
    main()
