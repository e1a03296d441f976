"""Effective draws per CPU second, and EM's time, beside the R package moewishart in one run.

CTRP, K = 5, the paper's prior, one chain of 20,000 iterations of which 5,000 are warm-up. Our
samplers also run as they do by default: four chains of 3,000, of which 1,000 are warm-up.
"""

import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import ctrp_wishart as cw
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.base import WishartEstimator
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
# These match the script above.
N_COMPONENTS = 5
N_EM_COMPONENTS = 10
N_WARMUP = 5000
N_DRAWS = 15_000

CHAINS = {
    "One chain": {"n_chains": 1, "n_draws": N_DRAWS, "n_warmup": N_WARMUP},
    "Four chains": {},
}
N_SEEDS = 5
# R's ESS varies twofold between seeds. This is the highest that is known for the experts' worst ν.
BEST_KNOWN_R_ESS = 478

# The parameters whose mixing is compared, and the method that draws each.
METHOD_OF = {"bayes-dof": "bayes", "bayes-moe-dof": "bayes-moe", "bayes-moe-beta": "bayes-moe"}


class Measurements(NamedTuple):
    """CPU seconds by method, and the worst effective sample size by parameter."""

    seconds: dict[str, float]
    ess: dict[str, float]

    def ess_per_second(self, parameter: str) -> float:
        return self.ess[parameter] / self.seconds[METHOD_OF[parameter]]


def worst_ess(draws: FloatArray) -> float:
    """Among all the values of a (chain, draw, ...) array."""
    by_value = np.moveaxis(draws.reshape(*draws.shape[:2], -1), -1, 0)
    return min(map(ess, by_value))


def has_moewishart() -> bool:
    if not shutil.which("Rscript"):
        return False
    probe = subprocess.run(["Rscript", "-e", "library(moewishart)"], capture_output=True)
    return probe.returncode == 0


def measure_r(matrices: FloatArray, covariates: FloatArray) -> Measurements:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        np.savetxt(folder / "S.txt", matrices.reshape(len(matrices), -1))
        np.savetxt(folder / "X.txt", covariates)
        (folder / "peer.R").write_text(R_SCRIPT)
        subprocess.run(["Rscript", "peer.R"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        methods = ("bayes", "bayes-moe", "em")
        return Measurements(
            seconds={method: float((folder / method).read_text()) for method in methods},
            ess={name: worst_ess(np.loadtxt(folder / name)[None]) for name in METHOD_OF},
        )


def seconds_to_fit(
    model: WishartEstimator, matrices: FloatArray, covariates: FloatArray | None = None
) -> float:
    start = time.process_time()
    model.fit(matrices, covariates)
    return time.process_time() - start


def measure_ours(
    matrices: FloatArray, covariates: FloatArray, chains: dict[str, int], seed: int
) -> Measurements:
    mixture = cw.BayesianWishartMixture(N_COMPONENTS)
    experts = cw.BayesianWishartMoE(N_COMPONENTS)
    for model in (mixture, experts):
        model.set_params(prior=cw.Prior.paper(), random_state=seed, **chains)
    seconds = {
        "bayes": seconds_to_fit(mixture, matrices),
        "bayes-moe": seconds_to_fit(experts, matrices, covariates),
        "em": seconds_to_fit(cw.WishartMixture(N_EM_COMPONENTS, random_state=seed), matrices),
    }
    intercepts = experts.posterior_["intercept"][..., None]
    beta = np.concatenate([intercepts, experts.posterior_["coef"]], axis=-1)
    free_beta = beta[:, :, : N_COMPONENTS - 1]  # The last component's is zero.
    sizes = {
        "bayes-dof": worst_ess(mixture.posterior_["dof"]),
        "bayes-moe-dof": worst_ess(experts.posterior_["dof"]),
        "bayes-moe-beta": worst_ess(free_beta),
    }
    return Measurements(seconds, sizes)


def print_ratios(ours: list[Measurements], peer: Measurements | None) -> None:
    """Ours are the medians over the seeds."""
    rates = {name: median(each.ess_per_second(name) for each in ours) for name in METHOD_OF}
    em_seconds = median(each.seconds["em"] for each in ours)
    for name, method in METHOD_OF.items():
        line = f"  {name}: ESS {rates[name]:.0f} a second"
        if peer:
            ratio = rates[name] / peer.ess_per_second(name)
            line += f"; R {peer.ess[name]:.0f} in {peer.seconds[method]:.0f} s; ratio {ratio:.0f}"
        print(line)
    print(f"  em, K = {N_EM_COMPONENTS}: {em_seconds:.2f} s")
    if peer:
        print(f"  em in R: {peer.seconds['em']:.0f} s; ratio {peer.seconds['em'] / em_seconds:.0f}")
        ratio = rates["bayes-moe-dof"] * peer.seconds["bayes-moe"] / BEST_KNOWN_R_ESS
        print(f"  bayes-moe-dof, had R an ESS of {BEST_KNOWN_R_ESS}: ratio {ratio:.0f}")


def main() -> None:
    data = cw.load_ctrp_published()
    covariates = cw.drug_covariates(data.drugs, "tanimoto").to_numpy()
    peer = measure_r(data.matrices, covariates) if has_moewishart() else None
    measure = partial(measure_ours, data.matrices, covariates)
    measure({}, seed=0)  # Compiles.
    for title, chains in CHAINS.items():
        print(title)
        print_ratios([measure(chains, seed) for seed in range(N_SEEDS)], peer)


if __name__ == "__main__":
    main()
