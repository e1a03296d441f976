"""Names for the types that many layers pass around."""

from os import PathLike
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

FilePath: TypeAlias = str | PathLike[str]
TableSource: TypeAlias = FilePath | pd.DataFrame
"""A table as users give it: a file, or a DataFrame."""
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
