"""The tab-separated members of an archive, which may be a zip or an unpacked folder."""

import zipfile
import zlib
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from ctrp_wishart.common.files import checksum
from ctrp_wishart.errors import InputError

_DAMAGE = (pa.ArrowException, zipfile.BadZipFile, zlib.error, OSError)
# Arrow quotes the whole faulty row in its message.
_LONGEST_CAUSE = 160


class Archive:
    """CTRP's files by name, whether they lie at the top of ``path`` or one folder down."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.members = _list_members(path)
        self._names_read: list[str] = []

    def read(self, member: str, columns: dict[str, str]) -> pd.DataFrame:
        """Some columns of a member. ``columns`` gives each one's Arrow type by its name."""
        if member not in self.members:
            raise InputError(f"{self.path} lacks {member}. Give CTRP's whole expanded data set.")
        self._names_read.append(member)
        parsing = csv.ParseOptions(delimiter="\t")
        conversion = csv.ConvertOptions(
            column_types=columns, include_columns=list(columns), strings_can_be_null=True
        )
        try:
            with self.members[member].open("rb") as file:
                arrow_table = csv.read_csv(file, parse_options=parsing, convert_options=conversion)
            table: pd.DataFrame = arrow_table.to_pandas()
        except _DAMAGE as error:
            raise self.error(member, str(error)[:_LONGEST_CAUSE]) from error
        return table

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of the zip, or of each member of a folder that has been read."""
        if self.path.is_file():
            return {self.path.name: checksum(self.path)}
        return {name: checksum(Path(str(self.members[name]))) for name in self._names_read}

    def error(self, member: str, cause: str) -> InputError:
        """The error to raise about a member's content."""
        return InputError(f"{self.path}, {member}: {cause}. Use the archive as it was published.")


def _list_members(path: Path) -> dict[str, Path | zipfile.Path]:
    """Each entry by name. Of two with one name, the one at the top is taken."""
    try:
        root: Path | zipfile.Path = path if path.is_dir() else zipfile.Path(path)
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} is not a folder or a whole zip file. Give CTRP's expanded data set."
        ) from error
    subfolders = [entry for entry in root.iterdir() if entry.is_dir()]
    members: dict[str, Path | zipfile.Path] = {}
    for folder in [root, *subfolders]:
        for entry in folder.iterdir():
            members.setdefault(entry.name, entry)
    return members
