"""From files to screens, covariances and covariates. Knows nothing of models."""
