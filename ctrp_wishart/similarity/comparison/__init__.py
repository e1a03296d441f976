"""Search a reference screen for the drugs that act like a compound measured elsewhere.

``profiles`` and ``library`` prepare the data, ``scoring`` compares them on a set of samples,
``discoveries`` gives q-values, ``votes`` and ``calibration`` give targets, and ``search`` runs them
for each compound. docs/compare-method.md has the method.
"""

from ctrp_wishart.similarity.comparison.scoring import FEWEST_SHARED_SAMPLES
from ctrp_wishart.similarity.comparison.search import Search, search_reference

__all__ = ["FEWEST_SHARED_SAMPLES", "Search", "search_reference"]
