"""What users get back: a record of findings that can also save itself with its report."""

from ctrp_wishart.records.analysis import AucHeatmap, Finding
from ctrp_wishart.results.analysis import Results

__all__ = ["AucHeatmap", "Finding", "Results"]
