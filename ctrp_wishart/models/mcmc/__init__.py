"""Markov chains for the Bayesian estimators, and what is computed from their draws."""
