"""Markov chains for the Bayesian estimators, and what is computed from their draws.

Read ``state`` for the model and its notation, then ``sweeps`` for the two samplers.

- The moves: ``label_moves``, ``split_merge``, ``dof_moves``, ``scale_move``, ``gate_moves`` and
  ``hamiltonian``. They share ``evidence`` and ``adaptation``.
- ``mode_search`` finds the posterior's modes, with the climb in ``variational``.
- ``jumps`` crosses between them, through ``transport`` and ``laplace``.
- ``chains`` runs one chain, and ``sampling`` a whole fit.
- ``posterior`` aligns and scores the draws. ``convergence``, ``diagnostics`` and ``psis`` judge
  them.

Compiled functions spell out loops where NumPy would take one line: numba compiles a loop much
sooner than an array expression, and the loop allocates nothing.
"""
