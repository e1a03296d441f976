"""Wishart mixtures for any (n, p, p) array of covariance matrices. Knows nothing of drugs."""
