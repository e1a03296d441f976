"""How alike drugs are, from a table of samples × drugs. Knows no mixtures and no annotations.

Each view is one file: ``selectivity``, ``correlation``, ``structure`` and ``dose_shape``.
``combination`` merges them with the help of ``kernels``, ``views`` gathers all that the data allow,
and ``neighbours`` ranks the drugs.
"""
