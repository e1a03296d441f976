"""How alike drugs are, from a table of samples × drugs. Knows no mixtures.

Each view is one file: ``selectivity``, ``correlation``, ``structure`` and ``dose_shape``.
``combination`` merges them with the help of ``kernels``, and ``views`` gathers all that the data
allow. ``neighbours`` ranks the drugs and ``families`` groups them. None of these sees an
annotation. ``comparison`` searches another screen, and ``panels`` chooses the samples for that.
"""
