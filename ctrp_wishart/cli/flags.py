"""Single arguments and flags that several commands take."""

from pathlib import Path
from typing import Annotated

from ctrp_wishart.cli.parameters import Argument, Flag
from ctrp_wishart.cli.values import PATH

ScreenFile = Annotated[
    Path,
    Argument(
        "A table of responses by drug, sample and dose (text, Excel, Parquet or R), "
        "a CTRP archive, or a file of covariance matrices.",
        parse=PATH,
    ),
]
ResultsFolder = Annotated[
    Path, Argument("The folder that an earlier run wrote.", parse=PATH, metavar="RESULTS")
]
DataDir = Annotated[
    Path | None,
    Flag(
        "Where downloads are kept.",
        default="CTRP_WISHART_DATA, else your cache folder",
        parse=PATH,
        recorded=False,
    ),
]
Quiet = Annotated[bool, Flag("Show no progress.", recorded=False)]
