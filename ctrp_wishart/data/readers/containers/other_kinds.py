"""Files that hold no table we read: what each is, and what to do about it."""

import re
from pathlib import Path

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.readers.containers.packing import (
    ZIP_SIGNATURE,
    existing_file,
    signature,
    unpacked,
    zip_members,
)
from ctrp_wishart.errors import InputError

_START_BYTES = 2048
_UTF8_MARK = b"\xef\xbb\xbf"

_GRAPHPAD = (
    "a GraphPad Prism file. Export its data tables as CSV, "
    "with columns for the drug, sample, dose and response"
)
WORD = "a Word document. Copy its table into a spreadsheet, and save that as .xlsx or CSV"

# The first pattern that matches the start of the file decides.
_KIND_BY_START = {
    rb"MATLAB 7\.3 MAT": "a MATLAB 7.3 (HDF5) file. Export the table as CSV with writetable()",
    rb"MATLAB 5\.0 MAT": "a MATLAB file. Export the table as CSV with writetable()",
    rb"(.{512}|.{1024})?\x89HDF\r\n": (
        "an HDF5 file (such as .h5 or .h5ad). Export the table as CSV or Parquet, "
        "or matrices as .npz"
    ),
    rb"PCFFGRA|\s*<.*<GraphPadPrismFile|<GraphPadPrismFile": _GRAPHPAD,
    rb"%PDF-": "a PDF. Get the table as a workbook or CSV",
    rb"SQLite format 3": "an SQLite database. Export the table as CSV",
    rb"\x80[\x02-\x05]|\([dl]p0\n|ccopy_reg\n": (
        "a Python pickle, which is never opened because it can run code. "
        "Save the table with to_csv() or to_parquet(), or matrices with numpy.savez()"
    ),
    rb"\{\\rtf": WORD,
    rb"(?i)\s*(<[?!].*)?<(!doctype html|html|head|body|table|meta)[\s>]": (
        "a web page (HTML). Download the data file itself, "
        "or open the page in a spreadsheet and save it as .xlsx or CSV"
    ),
    rb"\s*<\?xml": "an XML file. Open it in the program that wrote it, and save it as .xlsx or CSV",
    rb'\s*(\{\s*["}]|\[\s*[{\[\]]|\[\s*("[^"\n]*"|[-\d.]+)\s*,)': (
        "a JSON file. Convert it to CSV, for example with pandas.read_json() and to_csv()"
    ),
    rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*": "an image. Get the table as a workbook or CSV",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\x00 ]": (
        "a 7z, RAR, Zstandard or tar archive. Unpack it and name one file"
    ),
}
_KIND_BY_ZIP_MEMBER = {
    "word/document.xml": WORD,
    "ppt/presentation.xml": "a PowerPoint file. Get the table as a workbook or CSV",
    "document.json": _GRAPHPAD,
}


def file_with_content(source: FilePath) -> Path:
    """The path of a file that is there and is not empty."""
    if isinstance(source, str | Path) and Path(source).is_dir():
        raise InputError(f"{source} is a folder, not a file. Name one file in it.")
    path = existing_file(source)
    if path.stat().st_size == 0:
        raise _empty(path.name)
    return path


def first_bytes(path: Path) -> bytes:
    """Enough of what a file holds under its compression to tell its kind."""
    with unpacked(path) as file:
        return file.read(_START_BYTES)


def refuse_other_kinds(path: Path) -> None:
    """Stop at a file of a known kind that is not read, also under compression."""
    if signature(path).startswith(ZIP_SIGNATURE):
        refuse_zipped_documents(path.name, zip_members(path))
    start = first_bytes(path).removeprefix(_UTF8_MARK)
    if len(start) < _START_BYTES - len(_UTF8_MARK) and not start.strip():
        raise _empty(path.name)
    for pattern, kind in _KIND_BY_START.items():
        if re.match(pattern, start, re.DOTALL):
            raise InputError(f"{path.name} is {kind}.")


def refuse_zipped_documents(name: str, members: list[str]) -> None:
    """Stop at a zip file whose members show it to be another program's document."""
    for member, kind in _KIND_BY_ZIP_MEMBER.items():
        if member in members:
            raise InputError(f"{name} is {kind}.")


def _empty(name: str) -> InputError:
    return InputError(f"{name} is empty: it has no header and no rows. Export it again.")
