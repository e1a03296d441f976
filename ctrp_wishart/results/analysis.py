"""The result of an analysis, and the way to and from its folder."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ctrp_wishart.common.helpers import helpers
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.records import deferred  # noqa: F401  (The annotations of __init__ name it.)
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.storage.folder import read_folder, replace_report, write_folder


@dataclass(frozen=True, eq=False, repr=False)
class Results(AnalysisRecord):
    """Everything that one analysis found, as `analyze` and `load_results` return it.

    Print it for a summary in plain sentences. A field that the data could not support is None, and
    ``skipped`` says why. Clusters count from 1 in tables, and from 0 in models.

    Summaries such as AUC, and a screen in which fewer than three drugs have a covariance, allow no
    dose-shape clusters. Then ``has_clusters`` is False, ``data`` has no drugs, there are no models,
    the tables of clusters have no rows, and all that was found is in ``similarity``.

    In every table, ``method`` is "em" or "bayes" for the plain mixture, and "em-moe" or "bayes-moe"
    for the mixture of experts. ``k`` is the number of clusters.

    Attributes
    ----------
    data : DrugCovariances
        The drugs that have a covariance. Of the fields below, only ``profiles``, ``similarity``,
        and ``drug_map`` with the three tables after it name any other drug.
    settings : Settings
        What the analysis ran with.
    command : str
        The command or call that repeats the run.
    versions : dict of str to str
        The versions of Python and of the main packages.
    findings : list of Finding
        The summary: what was analysed, what was found, and how far to trust it.
    notes : list of str
        What the analysis assumed or repaired, beyond ``data.source.notes``.
    skipped : dict of str to str
        Why something is absent, by method or by the name of a field.
    models : dict of (str, int) to estimator
        By method and K: every EM fit, and the Bayesian fits that are shown or selected.
    shown : dict of str to int
        The K at which each fitted method is described. It is the K that ``stability`` recommends,
        or, with the preset "paper" or without that table, the K that the method selects.
    primary : str
        The method whose clusters the report leads with. ``model`` is its shown fit.
    transforms : dict
        How `assign` turns new drugs into gate covariates, as plain JSON data.
    assignments : DataFrame
        One row per drug, method and K: ``drug_id``, ``name``, ``method``, ``k``, ``cluster``, and
        the ``probability`` of that cluster. The baselines "auc-complete" and "auc-correlation"
        are listed as methods too, without a probability. So is "similarity", a cut of the tree
        behind the families of ``similarity``.
    selection : DataFrame
        One row per ``method`` and ``k``. A column that a method lacks is NaN.

        - ``log_likelihood``, ``bic``, ``icl``: the fit, and two criteria for which lower is better.
        - ``elpd_loo``, ``elpd_se``: a Bayesian fit's leave-one-out log predictive density, for
          which higher is better, and its standard error.
        - ``selected``: whether the method's own criteria choose this K.
        - ``at_edge``: whether that choice lies at an end of the range tried.
        - ``n_occupied``: the clusters that hold a drug.
        - ``converged``: whether the fit passed its checks of convergence.
        - ``max_pareto_k``, ``n_high_pareto_k``: the largest Pareto k, and how many exceed 0.7.
          Those make ``elpd_loo`` optimistic.
        - ``max_r_hat``, ``min_ess``: the chains' worst R-hat and effective sample size.
        - ``n_best_starts``: how many of EM's starts reached its best likelihood.
    clusters : DataFrame
        One row per ``method``, ``k`` and ``cluster`` of the shown fits.

        - ``size``, ``weight``: the number of drugs, and the cluster's share in the mixture.
        - ``dof``: its degrees of freedom. The higher, the more alike its matrices are.
        - ``stability``: its mean Jaccard index with its best match in refits to resampled data.
          Given for the primary method only.
        - ``description``: its dose shape in one sentence.
    parameters : DataFrame
        One row per number estimated in the shown fits, by ``method``, ``k`` and ``cluster``.

        - ``parameter``: "dof", "weight", "intercept", "coef", "log_det_scale" or "scale".
        - ``term``: the covariate of a "coef", or the row and column of a "scale", from 0.
        - ``mean``: the posterior mean, or EM's estimate. EM gives none of the columns below.
        - ``sd``, ``low``, ``high``: the posterior's standard deviation and 95% interval.
        - ``r_hat``, ``ess_bulk``, ``ess_tail``: R-hat and the effective sample sizes.
    covariates : DataFrame or None
        One row per drug: ``drug_id``, then each gate covariate. None if there are no covariates.
    covariate_gain : DataFrame or None
        Whether covariates help, at one ``k``. One row per set of them.

        - ``covariates``: "drug", "selectivity" or "all".
        - ``elpd_difference``, ``se``: how much better the Bayesian experts predict than the plain
          mixture, and the standard error of that.
        - ``converged``: whether both fits converged.
        - ``n_high_pareto_k``: the drugs whose Pareto k exceeds 0.7 in either fit.
        - ``reliable``: whether both converged and there is no such drug. If not, the difference
          is no evidence of a gain.
    stability : DataFrame or None
        One row per ``k``.

        - ``stability``: the mean adjusted Rand index between EM's clusters and refits to resampled
          data. ``low`` and ``high`` are its 10% and 90% points.
        - ``sd``, ``se``: its standard deviation over the resamples, and the mean's standard error.
        - ``one_cloud``: the same mean for draws from one Gaussian on log S, which have no groups.
          It rests on nine refits, so it is a rough guide.
        - ``recommended``: marks the largest K that the criteria allow and that is safely above
          0.8, or else the most stable. Among those, a K whose fit converged goes first.
        - ``resampled``: "samples", or "drugs" where the data hold no curves.
    drug_stability : DataFrame or None
        One row per drug: ``drug_id``, ``name``, and ``stability``, the share of refits in
        which it stays in its cluster of the primary method.
    agreement : DataFrame or None
        How well the clusters of each ``method`` and ``k`` match the annotated mechanisms.

        - ``drug_set``, ``n``: "all", or "complete-auc" for the drugs of ``auc_heatmap``, and how
          many of them are annotated.
        - ``metric``, ``value``: "purity", "inverse_purity", "ami" (adjusted mutual information) or
          "ari" (adjusted Rand index), and its value.
        - ``chance``, ``p_value``: the mean over 999 shuffles of the mechanisms, and the
          permutation test's p.
    enrichment : DataFrame or None
        The mechanisms and targets in each ``method``, ``k`` and ``cluster`` of the shown fits.
        Only annotated drugs are counted.

        - ``kind``, ``term``: "mechanism" or "target", and which one.
        - ``in_cluster``, ``cluster_size``: the cluster's drugs with the term, and all its drugs.
        - ``in_all``, ``expected``: the screen's drugs with the term, and how many of them chance
          would put in the cluster.
        - ``p_value``, ``q_value``: the hypergeometric test's p, and Benjamini-Hochberg's q over
          all tests of that fit.
    nearest : DataFrame
        Each drug's 50 nearest, by ``drug_id``, ``neighbour_id`` and ``rank``. Higher scores mean
        more alike, and what the data do not allow is NaN. ``neighbours`` holds the first ten.

        - ``score``: the combination of the three views below, which decides the rank.
        - ``dose_shape``: whether the two separate samples at the same doses.
        - ``selectivity``: whether the same samples respond to them.
        - ``structure``: whether they are chemically alike.
        - ``shared_samples``: how many samples were measured with both.
    mechanisms : DataFrame or None
        One row per ``drug_id`` and ``name``. A drug's own annotation takes no part in its
        prediction.

        - ``annotated``: its known class. Missing for none, or for a catch-all such as "other".
        - ``predicted``, ``probability``: its likeliest class, and the probability of that.
        - ``abstained``: whether the probability is below 0.5, too low to act on.
        - ``hypothesis``: from a probability of 0.8, "new" for a drug without a class and
          "contradicts" for a drug of another class. Otherwise empty.
    scoreboard : DataFrame or None
        How well each view of similarity recovers the annotations.

        - ``view``: one of those in ``nearest``, "combined", "without_structure" (the combination
          of the other two) or "auc_correlation" (plain correlation, the baseline).
        - ``metric``: "nearest_target" and "nearest_class" are the share of drugs whose nearest
          neighbour has a target or the class in common with them. "map_target" and "map_class"
          are the mean average precision of the whole ranking. "class_accuracy" is the share of
          right predictions, and "confident_accuracy" the same from a probability of 0.8.
        - ``n``, ``value``, ``low``, ``high``: the drugs scored, their mean, and its 95% interval.
        - ``chance``: what a random ranking, or always naming the largest class, would reach.
    example_curves : DataFrame or None
        Some curves of the most typical drug in each cluster of the primary method: ``drug_id``,
        ``cluster``, ``sample``, ``dose`` and ``response``.
    auc_heatmap : AucHeatmap or None
        The block of AUC behind the baseline "auc-complete", with its trees.
    paper_comparison : DataFrame or None
        For real CTRP data only, all as text: a ``quantity``, its value in the ``paper``, ``ours``,
        and the ``reason`` for a difference.
    matrix_comparison : DataFrame or None
        For the CTRP archive only, one row per ``drug_id`` and ``dose``: ``published_variance`` and
        ``recomputed_variance``, then ``published_correlation`` and ``recomputed_correlation`` with
        the next dose up.
    profiles : Profiles or None
        Which samples respond to each drug, with or without a covariance. None for ready-made
        matrices, and in a folder of format 1.
    similarity : Related or None
        What `relate` finds in ``profiles``: neighbours, families and likely targets. None where
        ``profiles`` is.
    groups_supported : bool or None
        Whether the clusters are more than slices of one cloud: some mixture in ``held_out`` beats
        the best single cloud by two standard errors, and by at least 4. It does not vouch for the
        K that is shown. Like the two tables below, it is None without clusters and in a folder of
        format 1.
    held_out : DataFrame or None
        How well each ``model`` and ``k`` predicts left-out drugs, in five folds. The models are
        "log-gaussian" (one Gaussian on log S), "wishart" and "inverse-wishart", and those with a
        ``k`` of 1 are the single clouds. K rises until two in a row gain nothing.

        - ``log_density``: the sum over the drugs; higher is better.
        - ``over_cloud``, ``over_cloud_se``: the difference from the best single cloud, and the
          standard error of that paired difference.
        - ``over_wishart``, ``over_wishart_se``: the same against the Wishart with this ``k``.
    spread_check : DataFrame or None
        A posterior predictive check of each shown ``method`` and ``k``. EM's uses its estimate.

        - ``observed``: the standard deviation of the drugs' log determinants, each standardised
          within its cluster.
        - ``low``, ``high``: the central 95% of that in 200 replicates from the model.
        - ``p_value``, ``passed``: the share of replicates that scatter as much, and whether it
          exceeds 0.025. If not, probabilities are too sure: go by ``drug_stability``.
    drug_map : DataFrame or None
        Each ``drug_id``'s place ``x``, ``y`` between 0 and 1, by t-SNE of ``all_nearest``. Near
        drugs are alike; the axes and the long distances mean nothing. Like the three tables below,
        it is None in a folder of format 1.
    hypotheses : DataFrame or None
        The drugs with a target of probability 0.8 or more, and no such target in their annotation.
        One row per ``drug_id`` and ``name``, surest first.

        - ``kind``: "new" for a drug with no annotated target, or else "contradicts". The drug may
          hit the target as well as its annotated ones, or act in the same pathway.
        - ``annotated``: its annotated targets, joined by ";".
        - ``target``, ``probability``, ``evidence``: its first row of ``similarity.targets``.
    sensitive_samples : DataFrame or None
        Up to ten samples per ``drug_id`` that respond most beyond their general sensitivity, which
        is their mean z-score over the other drugs, where there are at least ten. Only samples more
        sensitive than the drug's mean are listed.

        - ``rank``, ``sample``, ``lineage``: its place by ``z``, its label, and any lineage.
        - ``value``: its response, as in ``profiles``.
        - ``z``: what is left of that after regression on general sensitivity, in standard
          deviations. Lower is more sensitive.
    sensitive_lineages : DataFrame or None
        Up to five lineages per ``drug_id`` that are more sensitive than the rest, surest first.
        Each is tested by ``value`` and by ``z``, and the weaker result counts. They are listed
        whether or not they are significant, so go by ``q_value``.

        - ``lineage``, ``n``: the lineage, and its measured samples, at least five.
        - ``effect``: the probability that one of them is more sensitive than a sample of another
          lineage. 0.5 is no difference.
        - ``p_value``, ``q_value``: the one-sided Mann-Whitney test's p, and Benjamini-Hochberg's q
          over all lineages tested for this drug.
    paper_selection : DataFrame or None
        The paper's table of K, one row per ``method``, ``k`` and ``criterion``: ``paper``,
        ``paper_corrected`` (the Bayesian mixture's, with normalised weights), ``ours``, and our
        fit's ``n_occupied`` and ``converged``. This table and the five below use the paper's prior
        and covariates. They are None where ``paper_comparison`` is, in a folder of format 1, and
        where no fit that they need was asked for.
    paper_parameters : DataFrame or None
        Its table of parameters, one row per ``method``, ``k``, ``parameter`` and
        ``paper_component``: our matching ``cluster``, for a gate effect the ``against_cluster``,
        then ``paper`` and ``ours``, each with a 95% interval (``_low``, ``_high``) if Bayesian.
    paper_purity : DataFrame or None
        For each ``method`` and ``k``, on the ``n`` drugs with complete AUC: the purity in the
        ``paper``, and for each ``metric`` (purity or its inverse) ``ours``, ``chance`` and
        ``p_value``.
    paper_named_drugs : DataFrame or None
        What the ``paper_says`` of a ``group`` of drugs under a ``method`` and ``k``. Of its
        ``n_drugs``, ``most_together`` share a cluster; ``chance`` is the mean of that for random
        drugs, and ``p_value`` the exact chance of as many. Then, as text, the ``verdict``, the
        drugs' ``clusters``, and the drugs that are ``missing`` from the data.
    paper_scales : DataFrame or None
        The posterior mean Σ of the Bayesian experts at K = 5, one row per entry: ``cluster``, its
        ``size``, ``dose``, ``other_dose`` and ``scale``.
    paper_traces : DataFrame or None
        With the preset "paper" only: up to 150 draws of each sampler's first chain, one row per
        ``method``, ``k``, ``cluster`` and ``draw``, with ``log_likelihood``, ``dof``,
        ``log_det_scale``, and the mixture's ``weight`` or the experts' ``status_effect``.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> scales = [[[1, 0], [0, 1]], [[9, 8], [8, 9]]]
    >>> matrices, _ = cw.simulate_mixture(20, [0.5, 0.5], [30, 30], scales, random_state=0)
    >>> np.save("matrices.npy", matrices)
    >>> data = cw.read_matrices("matrices.npy")
    >>> results = cw.analyze(data, methods=["em"], k=2, n_resamples=2, n_jobs=1)
    >>> results.clusters[["method", "k", "cluster"]]
      method  k  cluster
    0     em  2        1
    1     em  2        2
    >>> print(results.skipped["agreement"])
    Fewer than two mechanism classes are known. Give them with --drugs.
    """

    def save(self, folder: FilePath, *, force: bool = False, n_jobs: int | None = -1) -> Path:
        """Write the results folder: the tables as CSV, the models, and ``report.html``.

        The folder appears only when it is complete, so a failure leaves earlier results whole.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be, together with its parents.
        force : bool, default False
            Whether to replace earlier results. A folder with any other file is never replaced.
        n_jobs : int or None, default -1
            How many cores may draw the figures; -1 is every core. The files are the same.

        Returns
        -------
        Path
            The folder, which `load_results` reads.

        Raises
        ------
        InputError
            If the folder cannot be made, holds other files, or holds results without ``force``.
        """
        with helpers(n_jobs, prepare=import_drawing):
            return write_folder(self, Path(folder), _draw_report, force=force)


def load_results(folder: FilePath) -> Results:
    """Read a results folder that this or any earlier release wrote.

    Parameters
    ----------
    folder : str or path
        A folder written by `Results.save` or by a command such as ``ctrp-wishart run``.

    Returns
    -------
    Results
        The results as they were saved, with their data and fitted models.

    Raises
    ------
    InputError
        If this is no results folder, if a later release wrote it in a newer format, or if a file
        other than the report, its figures and ``neighbours.csv`` is missing or was edited.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> matrices, _ = cw.simulate_mixture(10, [1], [30], [[[2, 1], [1, 2]]], random_state=0)
    >>> np.save("matrices.npy", matrices)
    >>> data = cw.read_matrices("matrices.npy")
    >>> folder = cw.analyze(data, methods=["em"], k=1, n_resamples=2, n_jobs=1).save("out")
    >>> cw.load_results(folder).shown
    {'em': 1}
    """
    return Results(**vars(read_folder(Path(folder))))


def redraw_report(folder: Path) -> None:
    """Replace a folder's report and figures, and nothing else."""
    with helpers(n_jobs=-1, prepare=import_drawing):
        replace_report(folder, _draw_report)


def import_drawing() -> None:
    """Load what draws a report, which takes seconds."""
    import_module("ctrp_wishart.report.analysis_page")


def _draw_report(record: AnalysisRecord, folder: Path) -> None:
    # Only drawing should wait for plotnine.
    from ctrp_wishart.report.analysis_page import write_report

    write_report(record, folder)
