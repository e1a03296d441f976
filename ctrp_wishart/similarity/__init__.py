"""How alike drugs are, from a table of samples × drugs. Knows nothing of mixtures."""
